// Drives plain terraform or tofu over a synthesized stack.
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { labelOf } from "../model/config/files/read-file";
import { loadConfig, type LoadedConfig } from "../model/config/load";
import { UserError } from "../model/util/errors";
import { PROFILE_OPTION, useProfile } from "./aws/profile";
import { CommandFailure, CONFIG_OPTION, type Flags } from "./command";
import { isInteractive } from "./terminal";

export const TERRAFORM_OPERANDS = "[-- TERRAFORM-FLAG...]";
export const TERRAFORM_OPTIONS = { ...CONFIG_OPTION, ...PROFILE_OPTION };
export const APPROVE_OPTION = { "auto-approve": { help: "Do not ask first." } };

export type Attributes = Record<string, unknown>;

export interface StateResource {
  mode: "managed" | "data";
  type: string;
  name: string;
  instances: { attributes: Attributes }[];
}

interface State {
  resources: StateResource[];
  outputs: Record<string, { value: unknown }>;
}

/** Synthesizes the config, and returns the stack's folder. */
export async function writeStack(loaded: LoadedConfig): Promise<string> {
  return (await import("../lib/stack")).synthesize(loaded);
}

function findBinary(): string {
  const chosen = process.env.TERRAFORM_BINARY_NAME;
  const found = (chosen ? [chosen] : ["terraform", "tofu"]).find(
    (name) => !spawnSync(name, ["-help"], { stdio: "ignore" }).error,
  );
  if (found) return found;
  throw new UserError(
    chosen
      ? `TERRAFORM_BINARY_NAME is "${chosen}", which cannot be run. Install it, or unset the variable.`
      : "Neither terraform nor tofu is on the PATH. Install one, or name it in TERRAFORM_BINARY_NAME.",
  );
}

/** Terraform would take a bare word for a saved plan. */
export function terraformFlags(given: string[]): string[] {
  if (given[0] === undefined || given[0].startsWith("-")) return given;
  throw new UserError(
    `"${given[0]}" is not a Terraform flag. This command works on the whole stack: name a config with --config, and list scripted canaries under scripts.`,
  );
}

export function approvalFlags(autoApprove: boolean | undefined): string[] {
  if (!autoApprove && !process.stdin.isTTY)
    throw new UserError("There is no terminal to ask for approval on. Add --auto-approve.");
  return autoApprove ? ["-auto-approve", "-input=false"] : [];
}

/** Starting from an empty remote state would deploy a second copy of everything, with no history. */
function requireStateMigrated({ config, stateFile }: LoadedConfig, remote: StateResource[]): void {
  const hasLocalResources = existsSync(stateFile) && /"instances"/.test(readFileSync(stateFile, "utf8"));
  if (!config.state_backend || remote.length > 0 || !hasLocalResources) return;
  throw new UserError(
    `${labelOf(stateFile)} holds a deployment, and the state in S3 is empty. Copy it there first: aws s3 cp ${labelOf(stateFile)} s3://${config.state_backend.bucket}/${config.state_backend.key}`,
  );
}

export class Terraform {
  private constructor(
    private readonly binary: string,
    readonly folder: string,
    readonly loaded: LoadedConfig,
  ) {}

  /** Synthesizes the config and initializes Terraform in the result. With `quiet`, that shows only if it needs a person. */
  static async prepare(flags: Flags<typeof TERRAFORM_OPTIONS>, { quiet = false } = {}): Promise<Terraform> {
    useProfile(flags.profile);
    const loaded = await loadConfig(flags.config);
    const binary = findBinary();
    const terraform = new Terraform(binary, await writeStack(loaded), loaded);
    const isReady = quiet && terraform.spawn(["init", "-input=false"], "pipe").status === 0;
    // When the backend has changed, Terraform offers to move the state, and needs a person to confirm.
    if (!isReady) terraform.run("init", isInteractive() ? ["-migrate-state"] : ["-input=false"]);
    if (loaded.config.state_backend) requireStateMigrated(loaded, terraform.resources());
    return terraform;
  }

  /** Returns the exit code if it is in `allowed`, and throws otherwise. */
  run(verb: string, flags: readonly string[], allowed = [0]): number {
    // Ctrl-C reaches Terraform too, which needs time to save its state.
    process.on("SIGINT", () => undefined);
    const { status } = this.spawn([verb, ...(process.env.NO_COLOR ? ["-no-color"] : []), ...flags], "inherit");
    if (status !== null && allowed.includes(status)) return status;
    throw new CommandFailure(`${this.binary} ${verb} did not finish. Its own message is above.`);
  }

  resources(): StateResource[] {
    return this.state().resources;
  }

  /** Throws if the state cannot be read, so that it is never mistaken for an empty one. */
  state(): State {
    const empty = { resources: [], outputs: {} };
    const { status, stdout, stderr } = this.spawn(["state", "pull"], "pipe");
    if (status !== 0) throw new CommandFailure(`${stderr.trim()}\n${this.binary} could not read the state.`);
    // Warnings may come first, and there is no JSON at all before the first deploy. OpenTofu prints it on one line.
    const start = stdout.search(/^\{/m);
    if (start === -1) return empty;
    try {
      const json = stdout.slice(start, stdout.lastIndexOf("}") + 1);
      return { ...empty, ...(JSON.parse(json) as Partial<State>) };
    } catch {
      throw new CommandFailure(`"${this.binary} state pull" printed a state that is not JSON.`);
    }
  }

  private spawn(words: string[], stdio: "inherit" | "pipe"): SpawnSyncReturns<string> {
    // A tfvars file beats TF_VAR_. Terraform runs in another folder and cannot see the files, so that rule is applied here.
    const overridden = new Set(this.loaded.terraformValues.flatMap(Object.keys).map((key) => `TF_VAR_${key}`));
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !overridden.has(name)));
    return spawnSync(this.binary, words, { cwd: this.folder, env, stdio, encoding: "utf8", maxBuffer: Infinity });
  }
}
