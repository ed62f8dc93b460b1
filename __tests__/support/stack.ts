import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { readJson, tempFolder, writeTree } from "./files";
import { PERCH, perch, run } from "./processes";
import { ROOT } from "./tools";

/** Runs `perch synth` on a config, with any other files beside it. */
export async function synth(values, files = {}, env = {}) {
  const project = tempFolder({ "terraform.tfvars.json": values, ...files });
  const { code, stderr } = await perch(["synth"], { cwd: project, env });
  if (code !== 0) throw new Error(stderr);
  const folder = join(project, "cdktf.out/stacks/perch");
  const json = readJson(folder, "cdk.tf.json");
  const [archives, all] = [json.data.archive_file, (type) => Object.values(json.resource[type] ?? {})];
  /** The folder that is zipped for the first function whose address holds this text. */
  const codeOf = (part) => join(folder, archives[Object.keys(archives).find((id) => id.includes(part))].source_dir);
  return { project, folder, json, all, codeOf };
}

/** A project that deploys to stand-in providers. `cdktf` runs this checkout's own cdktf.json and main.ts. */
export function rehearsal(files) {
  const project = tempFolder({ "cdktf.json": readJson(ROOT, "cdktf.json"), ...files });
  for (const name of ["main.ts", "node_modules"]) symlinkSync(join(ROOT, name), join(project, name));
  const cloud = tempFolder();
  const attempt = async (words, env = {}) => {
    const { code, stdout, stderr } = await run("rehearse", ["--cloud", cloud, "--bindings", ROOT, "--", ...words], {
      cwd: project,
      env: { CI: "1", NO_COLOR: "1", FORCE_COLOR: "0", ...env },
    });
    return { code, output: (stdout + stderr).replace(/\s+/g, " ") };
  };
  const succeed = async (words) => {
    const { code, output } = await attempt(words);
    if (code !== 0) throw new Error(output.slice(-4000));
    return output;
  };
  const resources = (type = undefined) =>
    readJson(cloud, "resources.json").filter((resource) => !type || resource.type === type);
  return {
    project,
    cloud,
    attempt,
    resources,
    values: (type) => resources(type).map(({ values }) => values),
    write: (more) => writeTree(project, more),
    cdktf: (...words) => succeed([join(ROOT, "node_modules/.bin/cdktf"), ...words, "--no-color"]),
    perch: (...words) => succeed([process.execPath, PERCH, ...words]),
    /** Unpacks what AWS would hold for a canary or a function. */
    async unzip({ upload }) {
      const folder = tempFolder();
      await run("python3", ["-m", "zipfile", "-e", join(cloud, upload), folder]);
      return folder;
    },
  };
}
