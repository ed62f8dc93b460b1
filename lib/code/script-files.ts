// Packages a scripted canary.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { buildSync, type BuildFailure, type Message } from "esbuild";
import { ConfigError } from "../../model/config/diagnostics/problems";
import { labelOf } from "../../model/config/files/read-file";
import type { ScriptedCanary } from "../../model/config/resolve/scripts";
import { glob } from "../../model/util/glob";
import { CANARY_FOLDER, HANDLER, type Files } from "./bundles";
import type { CanaryCode } from "./canary-handler";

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
const NEVER_PACKED = ["**/__pycache__/**", "**/*.tfstate*", "**/*.tfvars*", "**/npm-debug.log"];
// A package.json that says "type": "module" would make Node misread the bundle.
const ONLY_FOR_BUILDING = ["**/*.{ts,cts,mts}", "**/package.json", "**/package-lock.json", "**/tsconfig.json"];
const ENTRY_STUB = "the handler";

export interface ScriptPackage extends CanaryCode {
  /** The paths of the code that was bundled. */
  sources: string[];
}

const inZip = (folder: string, path: string): string => relative(folder, path).replaceAll(sep, "/");

function filesIn(folder: string, paths: string[], prefix: string): [string, Uint8Array][] {
  return paths.map((path) => [prefix + inZip(folder, path), readFileSync(path)]);
}

function packable({ file, code }: ScriptedCanary, ignore: string[] = []): string[] {
  return glob("**", code.folder, { ignore: [...NEVER_PACKED, ...code.exclude, ...ignore] }).filter(
    (path) => path !== file,
  );
}

/** CommonJS and Python set their exports at run time, so this catches only a file that never mentions the handler. */
function requireHandler({ name, code }: ScriptedCanary): void {
  const source = readFileSync(code.entry, "utf8");
  const reExports = /\b(import|export) \*|\brequire\(["']\./;
  if (new RegExp(`\\b${code.exportName}\\b`).test(source) || reExports.test(source)) return;
  throw new ConfigError([
    `${labelOf(code.entry)}: canary "${name}": it has no function "${code.exportName}". Add it, or set code.handler in a canary.yml.`,
  ]);
}

function hintFor(buildError: string): string {
  const install = "to a package.json beside the script, and run `perch build`.";
  if (/^Could not resolve "aws-sdk["/]/.test(buildError))
    return ` No current runtime has version 2 of the AWS SDK. Use @aws-sdk/client-*, or add aws-sdk ${install}`;
  return /^Could not resolve "[^.]/.test(buildError) ? ` Add it ${install}` : "";
}

function describeBuildError({ name, code }: ScriptedCanary, { text, location }: Message): string {
  const where =
    location && location.file !== ENTRY_STUB
      ? `${labelOf(resolve(code.folder, location.file))}: line ${location.line}`
      : labelOf(code.entry);
  return `${where}: canary "${name}": ${text}.${hintFor(text)}`;
}

/** Bundling moves the script to the top of the zip. This restores __dirname and the like, so that it finds its data files. */
function locationBanner({ code }: ScriptedCanary): string {
  const locate = (path: string): string =>
    `require("node:path").join(__dirname, ${JSON.stringify(inZip(code.folder, path))})`;
  return [
    `__filename = ${locate(code.entry)};`,
    `__dirname = ${locate(dirname(code.entry))};`,
    'const __importMeta = { dirname: __dirname, filename: __filename, url: require("node:url").pathToFileURL(__filename).href };',
  ].join("\n");
}

function bundleScript(script: ScriptedCanary): { content: Uint8Array; sources: Set<string> } {
  const { folder, entry, exportName, npmFolder } = script.code;
  // Lambda has a copy of the AWS SDK, for a script that does not bring its own.
  const bringsSdk = npmFolder && readFileSync(join(npmFolder, "package.json"), "utf8").includes("@aws-sdk/");
  try {
    const { outputFiles, metafile } = buildSync({
      stdin: {
        contents: `export { ${exportName} as handler } from ${JSON.stringify(entry)};`,
        resolveDir: folder,
        sourcefile: ENTRY_STUB,
      },
      absWorkingDir: folder,
      bundle: true,
      platform: "node",
      target: "node20",
      external: bringsSdk ? RUNTIME_MODULES : [...RUNTIME_MODULES, "@aws-sdk/*"],
      banner: { js: locationBanner(script) },
      define: { "import.meta": "__importMeta" },
      logLevel: "silent",
      metafile: true,
      write: false,
    });
    const sources = new Set(Object.keys(metafile.inputs).map((path) => resolve(folder, path)));
    return { content: outputFiles[0]?.contents ?? new Uint8Array(), sources };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors ? new ConfigError(errors.map((message) => describeBuildError(script, message))) : error;
  }
}

function nodePackage(script: ScriptedCanary): ScriptPackage {
  const prefix = script.runtime.includes("puppeteer") ? CANARY_FOLDER : "";
  const { content, sources } = bundleScript(script);
  // Pack what was not bundled, such as scripts to inject into a page. JSON is packed either way, as it may also be read with fs.
  const data = packable(script, ONLY_FOR_BUILDING).filter((path) => path.endsWith(".json") || !sources.has(path));
  const files: Files = new Map([...filesIn(script.code.folder, data, prefix), [`${prefix}index.js`, content]]);
  return { files, handler: HANDLER, sources: [...sources].filter((path) => existsSync(path)) };
}

function pythonFiles(script: ScriptedCanary): Files {
  const { folder, entry } = script.code;
  const packages = join(folder, PYTHON_PACKAGES);
  const requirements = join(folder, "requirements.txt");
  // Only a warning: the runtime may already have the packages, or they may have been copied into the folder.
  if (existsSync(requirements) && !existsSync(packages))
    console.error(
      `${labelOf(requirements)}: canary "${script.name}" goes without these until you run \`perch build\`.`,
    );
  // Wheels keep shared libraries in hidden folders.
  const installed = existsSync(packages) ? glob("**", packages, { dot: true, ignore: NEVER_PACKED }) : [];
  return new Map([
    ...filesIn(packages, installed, "python/"),
    ...filesIn(folder, [entry, ...packable(script)], "python/"),
  ]);
}

export function scriptFiles(script: ScriptedCanary): ScriptPackage {
  const { folder, entry, exportName } = script.code;
  requireHandler(script);
  return entry.endsWith(".py")
    ? { files: pythonFiles(script), handler: inZip(folder, entry).replace(/py$/, exportName), sources: [] }
    : nodePackage(script);
}
