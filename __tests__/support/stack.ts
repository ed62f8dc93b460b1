import { join } from "node:path";
import { readJson, tempFolder } from "./files";
import { perch } from "./processes";
import { terraformProject, unzip } from "./terraform-project";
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

/** A project that deploys to stand-in providers. */
export function rehearsal(files) {
  const cloud = tempFolder();
  const providers = join(__dirname, "stand-in-providers/main.mjs");
  const prefix = [process.execPath, providers, "--cloud", cloud, "--bindings", ROOT, "--"];
  const resources = (type = undefined) =>
    readJson(cloud, "resources.json").filter((resource) => !type || resource.type === type);
  return {
    ...terraformProject(files, { prefix }),
    resources,
    values: (type) => resources(type).map(({ values }) => values),
    /** Unpacks what AWS would hold for a canary or a function. */
    unzip: ({ upload }) => unzip(join(cloud, upload)),
  };
}
