import { statSync } from "node:fs";
import { resolve } from "node:path";
import { snapshotFor } from "../../lib/cost/snapshot";
import { billLine, changeLines } from "../../model/config/changes/report";
import { SNAPSHOT_OUTPUT, SNAPSHOT_VERSION, type Snapshot } from "../../model/config/changes/snapshot";
import { labelOf } from "../../model/config/files/read-file";
import { findConfigFiles, loadConfig, type LoadedConfig } from "../../model/config/load";
import { UserError } from "../../model/util/errors";
import { formatDollars } from "../../model/util/price";
import { plural } from "../../model/util/text";
import { defineCommand } from "../command";
import { paint } from "../terminal";
import { Terraform, TERRAFORM_OPERANDS, TERRAFORM_OPTIONS, terraformFlags } from "../terraform";

const CHANGES_PENDING = 2;
const COLORS = { "+": "green", "-": "red", "~": "yellow" } as const;

function painted(line: string): string {
  const color = COLORS[line[0] as keyof typeof COLORS] as (typeof COLORS)["+"] | undefined;
  return color ? paint(color, line) : line;
}

/** In a pull request the fence keeps the lines apart, colours them, and keeps users' text from being read as Markdown. */
function report(before: Snapshot, after: Snapshot, { fenced }: { fenced: boolean }): string {
  const lines = changeLines(before, after).map(painted);
  if (lines.length === 0) return "The config has not changed.";
  const all = [...lines, "", billLine(before, after)];
  return (fenced ? ["```diff", ...all, "```"] : all).join("\n");
}

function loadEarlier(path: string): Promise<LoadedConfig> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return loadConfig(path);
  if (findConfigFiles(path).length === 0)
    throw new UserError(`--against is "${path}"; that folder has no terraform.tfvars. Name a config file in it.`);
  return loadConfig(undefined, resolve(path));
}

async function compareWithFile(file: string | undefined, against: string): Promise<void> {
  const [after, before] = [await loadConfig(file), await loadEarlier(against)];
  const [ours = [], theirs = []] = [after, before].map(({ config }) => [...config.include, ...config.variables_file]);
  const shared = ours.filter((path) => theirs.includes(path)).map(labelOf);
  for (const warning of after.config.loadWarnings) console.error(`Warning: ${warning}`);
  if (shared.length > 0)
    console.error(
      `Warning: both configs read ${shared.join(", ")}, so edits there do not show. To see them, give --against a whole earlier checkout.`,
    );
  console.log(report(snapshotFor(before), snapshotFor(after), { fenced: !process.stdout.isTTY }));
}

function comparedWithState(terraform: Terraform): string {
  const after = snapshotFor(terraform.loaded);
  const { outputs, resources } = terraform.state();
  const stored = outputs[SNAPSHOT_OUTPUT]?.value;
  const before = typeof stored === "string" && (JSON.parse(Buffer.from(stored, "base64").toString()) as Snapshot);
  if (before && before.version === SNAPSHOT_VERSION) return report(before, after, { fenced: false });
  if (resources.some(({ mode }) => mode === "managed"))
    return "The state has no config that this version can compare with. It will have after the next deploy.";
  const monitors = plural(terraform.loaded.config.monitors.length, "monitor");
  return `Nothing is deployed yet. This would deploy ${monitors}, for ${formatDollars(after.dollars.withFreeTier)} a month.`;
}

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  about:
    "Shows what has changed in the config since the last deploy, then Terraform's plan. Changes nothing.\n" +
    "With `-- -detailed-exitcode` it exits with 2 when a deploy would.",
  options: {
    ...TERRAFORM_OPTIONS,
    against: {
      value: "FILE",
      help: "Only compare with this earlier config, or its folder. Needs no Terraform or AWS.",
    },
  },
  async run(flags, operands) {
    if (flags.against !== undefined) {
      if (operands.length > 0) throw new UserError(`--against runs no Terraform, so it takes no "${operands[0]}".`);
      return compareWithFile(flags.config, flags.against);
    }
    const extra = terraformFlags(operands);
    const allowed = extra.includes("-detailed-exitcode") ? [0, CHANGES_PENDING] : [0];
    const terraform = await Terraform.prepare(flags, { quiet: true });
    // Whoever asks for JSON has a program reading stdout.
    (extra.includes("-json") ? console.error : console.log)(`${comparedWithState(terraform)}\n`);
    return terraform.run("plan", ["-input=false", ...extra], allowed);
  },
});
