import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { sum, unique } from "../../model/collections";
import { loadConfig } from "../../model/config/load";
import { labelOf } from "../../model/config/read-file";
import { messageOf } from "../../model/errors";
import { statusFunctionName } from "../../model/names";
import { planRuns } from "../../model/run-plan";
import { planStatus } from "../../model/status-plan";
import { runnerFiles, statusFiles, type Files } from "../../lib/code/bundles";
import { PYTHON_PACKAGES, scriptFiles } from "../../lib/code/script-files";
import { siteAssets } from "../../lib/code/site-assets";
import { writeFiles } from "../../lib/code/write-files";
import { CommandFailure, CONFIG_OPTION, defineCommand } from "../command";
import { table } from "../terminal";

// Wheels for the canary's machine, whatever this one is.
const PIP_INSTALL = `python3 -m pip install --requirement requirements.txt --target ${PYTHON_PACKAGES} --platform manylinux2014_x86_64 --python-version 3.12 --only-binary :all:`;

function run(line: string, cwd: string, showOutput: boolean): void {
  console.log(`${labelOf(cwd)}: ${line.split(" --")[0]}`);
  const { status, error, stdout, stderr } = spawnSync(line, { cwd, shell: true, encoding: "utf8" });
  if (showOutput || status !== 0) process.stderr.write(error ? messageOf(error) : stdout + stderr);
  if (status !== 0)
    throw new CommandFailure(
      `${labelOf(cwd)}: its dependencies could not be installed. The installer's own message is above.`,
    );
}

function installDependencies(folder: string, showOutput: boolean): void {
  const has = (name: string): boolean => existsSync(join(folder, name));
  if (has("package.json")) run(has("package-lock.json") ? "npm ci" : "npm install", folder, showOutput);
  if (!has("requirements.txt")) return;
  rmSync(join(folder, PYTHON_PACKAGES), { recursive: true, force: true });
  run(PIP_INSTALL, folder, showOutput);
}

export const command = defineCommand({
  about:
    "Runs npm or pip for each scripted canary that has a package.json or a requirements.txt.\nThen writes what each zip will hold to .perch/build.",
  options: { ...CONFIG_OPTION, output: { help: "Show what npm and pip print." } },
  async run(flags) {
    const { config, baseDir } = await loadConfig(flags.config);
    const plans = planRuns(config);
    // The project's own packages are installed already, and this process is running from them.
    const folders = unique(config.scriptedCanaries.map(({ code }) => code.folder)).filter(
      (folder) => folder !== baseDir,
    );
    for (const folder of folders) installDependencies(folder, flags.output ?? false);

    const parts: [string, Files][] = [
      ...plans.map((plan): [string, Files] => [`canaries/${plan.canary}`, runnerFiles(plan)]),
      ...config.scriptedCanaries.map((script): [string, Files] => [
        `canaries/${script.name}`,
        scriptFiles(script).files,
      ]),
      [statusFunctionName(config), statusFiles(planStatus(config, plans))],
      ["page", siteAssets(config.status_page)],
    ];
    const output = join(".perch", "build");
    writeFiles(
      output,
      new Map(parts.flatMap(([name, files]) => [...files].map(([path, content]) => [join(name, path), content]))),
    );
    const kilobytes = (files: Files): string =>
      `${Math.ceil(sum([...files.values()].map(({ length }) => length)) / 1024)} KB`;
    console.log(
      table(
        parts.map(([name, files]) => [join(output, name), kilobytes(files)]),
        [1],
      ),
    );
  },
});
