import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { API_PURPOSES, purposesOf } from "../../lib/api/purposes";
import type { Files } from "../../lib/code/bundles";
import { writeFiles } from "../../lib/code/write-files";
import { statusFunctionName } from "../../model/aws/names";
import type { Config } from "../../model/config/config";
import { labelOf } from "../../model/config/files/read-file";
import { loadConfig } from "../../model/config/load";
import type { ScriptedCanary } from "../../model/config/resolve/scripts";
import { planRuns } from "../../model/planning/run-plan";
import { planStatus } from "../../model/planning/status-plan";
import { sum } from "../../model/util/collections";
import { messageOf } from "../../model/util/errors";
import { ABOUT_CANARY_OPERANDS, CANARY_OPERANDS, pickCanaries } from "../aws/pick-canaries";
import { CommandFailure, CONFIG_OPTION, defineCommand } from "../command";
import { table } from "../terminal";

const OUTPUT = join(".perch", "build");
const LAST_RUNTIME_WITH_PYTHON_3_11 = 8;

interface Part {
  name: string;
  folder: string;
  script?: ScriptedCanary;
  files(): Files;
}

function install(line: string, cwd: string, showOutput: boolean): void {
  console.log(`${labelOf(cwd) || "."}: ${line.split(" --")[0]}`);
  const { status, error, stdout, stderr } = spawnSync(line, {
    cwd,
    shell: true,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (showOutput || status !== 0) process.stderr.write(error ? messageOf(error) : stdout + stderr);
  if (status !== 0)
    throw new CommandFailure(
      `${labelOf(cwd) || "."}: its dependencies could not be installed. The installer's own message is above.`,
    );
}

async function installRequirements({ code, runtime }: ScriptedCanary, showOutput: boolean): Promise<void> {
  const { PYTHON_PACKAGES } = await import("../../lib/code/script-files");
  const packages = join(code.folder, PYTHON_PACKAGES);
  rmSync(packages, { recursive: true, force: true });
  if (!existsSync(join(code.folder, "requirements.txt"))) return;
  // Wheels for the canary's machine, whatever this one is.
  const python = Number(/(\d+)\.\d+$/.exec(runtime)?.[1]) <= LAST_RUNTIME_WITH_PYTHON_3_11 ? "3.11" : "3.12";
  const machine = `--platform manylinux2014_x86_64 --python-version ${python} --only-binary :all:`;
  install(
    `python3 -m pip install --requirement requirements.txt --target ${PYTHON_PACKAGES} ${machine}`,
    code.folder,
    showOutput,
  );
  // pip makes no folder for an empty list, and its absence means "not built yet".
  mkdirSync(packages, { recursive: true });
}

/** Canaries may share a folder, which is installed once. */
async function installDependencies(scripts: readonly ScriptedCanary[], showOutput: boolean): Promise<void> {
  for (const folder of new Set(scripts.flatMap(({ code }) => code.npmFolder ?? [])))
    install(existsSync(join(folder, "package-lock.json")) ? "npm ci" : "npm install", folder, showOutput);
  const python = scripts.filter(({ code }) => code.entry.endsWith(".py"));
  for (const script of new Map(python.map((each) => [each.code.folder, each])).values())
    await installRequirements(script, showOutput);
}

async function partsOf(config: Config): Promise<{ canaries: Part[]; others: Part[] }> {
  const { apiFiles, runnerFiles, statusFiles } = await import("../../lib/code/bundles");
  const { scriptFiles } = await import("../../lib/code/script-files");
  const { siteAssets } = await import("../../lib/code/site-assets");
  const plans = planRuns(config);
  const canary = (name: string, files: () => Files): Part => ({ name, folder: join(OUTPUT, "canaries", name), files });
  const other = (name: string, files: () => Files): Part => ({ name, folder: join(OUTPUT, name), files });
  return {
    canaries: [
      ...plans.map((plan) => canary(plan.canary, () => runnerFiles(plan))),
      ...config.scriptedCanaries.map((script) => ({ ...canary(script.name, () => scriptFiles(script).files), script })),
    ],
    others: [
      other(statusFunctionName(config), () => statusFiles(planStatus(config, plans))),
      ...purposesOf(config).map((name) => other(API_PURPOSES[name].functionName(config), () => apiFiles(name, config))),
      other("page", () => siteAssets(config.status_page)),
    ],
  };
}

export const command = defineCommand({
  operands: CANARY_OPERANDS,
  about: `Runs npm or pip for each scripted canary that has a package.json or a requirements.txt.\nThen writes what each zip will hold to ${OUTPUT}.\n${ABOUT_CANARY_OPERANDS}`,
  options: { ...CONFIG_OPTION, output: { help: "Show what npm and pip print." } },
  async run(flags, names) {
    const { config } = await loadConfig(flags.config);
    const { canaries, others } = await partsOf(config);
    const parts = names.length > 0 ? pickCanaries(canaries, names, config) : [...canaries, ...others];
    await installDependencies(
      parts.flatMap(({ script }) => script ?? []),
      flags.output ?? false,
    );

    if (names.length === 0) rmSync(OUTPUT, { recursive: true, force: true });
    const rows = parts.map((part) => {
      const files = part.files();
      writeFiles(part.folder, files);
      return [part.folder, `${Math.ceil(sum([...files.values()].map(({ length }) => length)) / 1024)} KB`];
    });
    console.log(table(rows, [1]));
  },
});
