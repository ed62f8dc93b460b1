// Finds what would keep scripted canaries from deploying or running, for all of them at once.
import { readFileSync } from "node:fs";
import { sep } from "node:path";
import { collecting, ConfigError } from "../../model/config/diagnostics/problems";
import { labelOf } from "../../model/config/files/read-file";
import { scriptPlace, type ScriptedCanary } from "../../model/config/resolve/scripts";
import { scriptFiles, type ScriptPackage } from "./script-files";

/** AWS lets these run on, and refuses them for a new canary. */
const RETIRED_RUNTIME = /^syn-(nodejs-puppeteer-[1-7]|python-selenium-[1-5]|nodejs-2)\./;

/** Page methods that every Puppeteer runtime still offered has dropped, each with what to use instead. */
const REMOVED_METHODS = {
  waitFor: "waitForSelector, waitForFunction or setTimeout",
  waitForTimeout: "setTimeout",
  waitForXPath: 'waitForSelector("xpath/...")',
  $x: '$$("xpath/...")',
};

interface Review {
  /** Undefined when it cannot be built. */
  built: ScriptPackage | undefined;
  problems: string[];
}

const reviews = new WeakMap<ScriptedCanary, Review>();

function review(script: ScriptedCanary): Review {
  const known = reviews.get(script);
  if (known) return known;
  const place = scriptPlace([], script.file);
  if (RETIRED_RUNTIME.test(script.runtime))
    place.refuse(
      ["runtime"],
      script.runtime,
      "AWS has retired it, and refuses it for a new canary. Remove it to get a current one",
    );
  const result = { built: collecting(place.problems, () => scriptFiles(script)), problems: place.problems };
  reviews.set(script, result);
  return result;
}

export function refuseBrokenScripts(scripts: readonly ScriptedCanary[]): void {
  const problems = scripts.flatMap((script) => review(script).problems);
  if (problems.length > 0) throw new ConfigError(problems);
}

export function packageOf(script: ScriptedCanary): ScriptPackage {
  const { built, problems } = review(script);
  if (!built) throw new ConfigError(problems);
  return built;
}

function removedCallsIn(path: string, { name, runtime }: ScriptedCanary): string[] {
  const lines = readFileSync(path, "utf8").split("\n");
  return Object.entries(REMOVED_METHODS).flatMap(([method, replacement]) => {
    const index = lines.findIndex((line) => line.toLowerCase().includes(`page.${method.toLowerCase()}(`));
    if (index === -1) return [];
    return `${labelOf(path)}: line ${index + 1}: canary "${name}": ${runtime} has no page.${method}. Use ${replacement}.`;
  });
}

/** Only advice, since a search of the text cannot tell whether the call is ever made. */
export function scriptAdvice(scripts: readonly ScriptedCanary[]): string[] {
  return scripts
    .filter(({ runtime }) => runtime.includes("puppeteer") && !RETIRED_RUNTIME.test(runtime))
    .flatMap((script) =>
      (review(script).built?.sources ?? [script.code.entry])
        .filter((path) => !path.split(sep).includes("node_modules"))
        .flatMap((path) => removedCallsIn(path, script)),
    );
}
