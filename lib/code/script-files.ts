// Packages a scripted canary.
import { existsSync, readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import type { BuildFailure } from "esbuild";
import { ConfigError } from "../../model/config/problems";
import { labelOf } from "../../model/config/read-file";
import type { ScriptedCanary } from "../../model/config/scripts";
import { glob } from "../../model/glob";
import { bundle, CANARY_FOLDER, HANDLER, type Files } from "./bundles";

/** Where `perch build` installs a Python canary's requirements. */
export const PYTHON_PACKAGES = ".perch-packages";

const RUNTIME_MODULES = [
  "Synthetics*",
  "BrokenLinkCheckerReport",
  "@aws/synthetics-*",
  "@amzn/synthetics-*",
  "puppeteer-core",
  "playwright",
  "playwright-core",
  "@playwright/test",
];
const NEVER_PACKED = ["**/__pycache__/**", "**/*.tfstate*", "**/*.tfvars*", "**/canary.yml"];
const BUNDLED_OR_UNNEEDED = [
  "**/*.{js,cjs,mjs,ts,cts,mts}",
  "**/package.json",
  "**/package-lock.json",
  "**/tsconfig.json",
];

function filesIn(folder: string, paths: string[], prefix: string): [string, Uint8Array][] {
  return paths.map((path) => [prefix + relative(folder, path).replaceAll(sep, "/"), readFileSync(path)]);
}

function bundleScript({ name, code }: ScriptedCanary): Uint8Array {
  const manifest = join(code.folder, "package.json");
  // Lambda has a copy of the AWS SDK, for a script that does not bring its own.
  const bringsSdk = existsSync(manifest) && readFileSync(manifest, "utf8").includes("@aws-sdk/");
  try {
    return bundle({
      stdin: {
        contents: `export { ${code.exportName} as handler } from ${JSON.stringify(code.entry)};`,
        resolveDir: code.folder,
        sourcefile: "the handler",
      },
      absWorkingDir: code.folder,
      platform: "node",
      target: "node20",
      external: bringsSdk ? RUNTIME_MODULES : [...RUNTIME_MODULES, "@aws-sdk/*"],
    });
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    throw new ConfigError(
      errors.map(({ text, location }) => {
        const where =
          location && location.file !== "the handler"
            ? `${labelOf(join(code.folder, location.file))}: line ${location.line}`
            : labelOf(code.entry);
        return `${where}: canary "${name}": ${text}.${text.startsWith("Could not resolve") ? " If it is a dependency in package.json, run `perch build`." : ""}`;
      }),
    );
  }
}

export function scriptFiles(script: ScriptedCanary): { files: Files; handler: string } {
  const { folder, entry, exportName, exclude } = script.code;
  const ignore = [...NEVER_PACKED, ...exclude];
  if (entry.endsWith(".py")) {
    const packages = join(folder, PYTHON_PACKAGES);
    const installed = existsSync(packages)
      ? filesIn(packages, glob("**", packages, { ignore: NEVER_PACKED }), "python/")
      : [];
    const module = relative(folder, entry).replaceAll(sep, "/").replace(/\.py$/, "");
    return {
      files: new Map([...installed, ...filesIn(folder, [entry, ...glob("**", folder, { ignore })], "python/")]),
      handler: `${module}.${exportName}`,
    };
  }
  const prefix = script.runtime.includes("puppeteer") ? CANARY_FOLDER : "";
  const data = filesIn(folder, glob("**", folder, { ignore: [...ignore, ...BUNDLED_OR_UNNEEDED] }), prefix);
  return { files: new Map([...data, [`${prefix}index.js`, bundleScript(script)]]), handler: HANDLER };
}
