// Projects that deploy with the real Terraform providers, into a mock account.
import { chmodSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { readJson, tempFolder, writeTree } from "./files";
import { mockAccount } from "./mock-account";
import { terraformProject, unzip } from "./terraform-project";
import { findTool, installed } from "./tools";

const PROVIDERS = installed("providers/plugins");

/** What a suite must pass to `describeWith`. */
export const REAL_PROVIDER = ["terraform", "moto_server", "python3", PROVIDERS];
export const TOFU = findTool("tofu") ?? installed("opentofu/bin/tofu");
/** The access key of Terraform and the commands, which tells their calls from the functions' and the test's own. */
export const DEPLOYER = "deployer";

/** Has `binary` take its providers from the installed folder, and never from a registry. */
function offlineSettings(binary) {
  const folder = tempFolder();
  const mirror = join(folder, "mirror");
  const source = join(PROVIDERS, "registry.terraform.io");
  // Terraform does not look into linked folders. OpenTofu wants the same files under its own registry's name.
  for (const path of readdirSync(source, { recursive: true }).filter((each) => each.includes("terraform-provider-"))) {
    for (const registry of ["registry.terraform.io", "registry.opentofu.org"]) {
      mkdirSync(dirname(join(mirror, registry, path)), { recursive: true });
      symlinkSync(join(source, path), join(mirror, registry, path));
    }
  }
  writeTree(folder, {
    terraformrc: `provider_installation {\n  filesystem_mirror { path = "${mirror}" }\n}\n`,
    // cdktf runs "providers lock", which ignores that setting.
    terraform: `#!/bin/sh\n[ "$1 $2" = "providers lock" ] && set -- "$@" -fs-mirror="${mirror}"\nexec "${binary}" "$@"\n`,
  });
  chmodSync(join(folder, "terraform"), 0o755);
  return { TF_CLI_CONFIG_FILE: join(folder, "terraformrc"), TERRAFORM_BINARY_NAME: join(folder, "terraform") };
}

export async function deployment(files, { binary = "terraform", account = undefined } = {}) {
  account ??= await mockAccount();
  // The provider calls S3 Control at ACCOUNT.HOST, which only a proxy can lead to loopback. Nothing else gets past it.
  const proxy = account.env.AWS_ENDPOINT_URL;
  const env = {
    ...account.env,
    ...offlineSettings(binary),
    ...{ HTTP_PROXY: proxy, HTTPS_PROXY: proxy, NO_PROXY: "localhost" },
    ...{ http_proxy: undefined, https_proxy: undefined, no_proxy: undefined },
    AWS_ACCESS_KEY_ID: DEPLOYER,
    DISABLE_VERSION_CHECK: "1",
  };
  const project = terraformProject(files, { env });
  const stateFile = join(project.project, "terraform.perch.tfstate");

  /** From the local state, which the provider fills with what it reads back. */
  const resources = (wanted = undefined) =>
    (existsSync(stateFile) ? readJson(stateFile).resources : [])
      .filter(({ mode, type }) => mode === "managed" && (!wanted || type === wanted))
      .flatMap(({ type, instances }) => instances.map(({ attributes }) => ({ type, values: attributes })));
  return {
    ...project,
    account,
    resources,
    values: (type) => resources(type).map(({ values }) => values),
    /** Unpacks what AWS would now hold for a canary or a function. */
    codeOf: (name, region = undefined) => unzip(account.zipOf(name, region)),
    /** Runs Terraform itself, in the stack's folder. */
    terraform: (...words) => project.succeed([env.TERRAFORM_BINARY_NAME, "-chdir=cdktf.out/stacks/perch", ...words]),
  };
}

/** The types of the resources that an apply's output says it replaces or destroys. */
export const typesLostIn = (output) =>
  [...output.matchAll(/# (\w+)\.\S+ (?:(?:must|will) be replaced|will be destroyed)/g)].map(([, type]) => type);
