import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { readJson, tempFolder, writeTree } from "./files";
import { PERCH, run } from "./processes";
import { ROOT } from "./tools";

export const CDKTF = join(ROOT, "node_modules/.bin/cdktf");

/** A project to deploy from, whose commands run behind `prefix`. `cdktf` runs this checkout's own cdktf.json and main.ts. */
export function terraformProject(files, { prefix = [], env = {} }) {
  const project = tempFolder({ "cdktf.json": readJson(ROOT, "cdktf.json"), ...files });
  for (const name of ["main.ts", "node_modules"]) symlinkSync(join(ROOT, name), join(project, name));
  async function attempt(words, moreEnv = {}) {
    const [program, ...rest] = [...prefix, ...words];
    const { code, stdout, stderr } = await run(program, rest, {
      cwd: project,
      env: { CI: "1", NO_COLOR: "1", FORCE_COLOR: "0", ...env, ...moreEnv },
    });
    return { code, output: (stdout + stderr).replace(/\s+/g, " ") };
  }
  async function succeed(words, moreEnv = {}) {
    const { code, output } = await attempt(words, moreEnv);
    if (code !== 0) throw new Error(output.slice(-4000));
    return output;
  }
  return {
    project,
    attempt,
    succeed,
    write: (more) => writeTree(project, more),
    cdktf: (...words) => succeed([CDKTF, ...words, "--no-color"]),
    perch: (...words) => succeed([process.execPath, PERCH, ...words]),
  };
}

export async function unzip(path) {
  const folder = tempFolder();
  const { code, stderr } = await run("python3", ["-m", "zipfile", "-e", path, folder]);
  if (code !== 0) throw new Error(stderr);
  return folder;
}
