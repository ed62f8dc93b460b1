// What perch import prints and writes.
import { DEFAULT_REGION } from "../model/schema/config";
import { formatDollars } from "../model/util/price";
import { listFirst, plural } from "../model/util/text";
import { printable } from "./terminal";
import { toTfvars } from "./tfvars-writer";
import type { ImportResult, ReportedNote } from "../importers/assemble";
import { NOTE_HEADINGS } from "../importers/common/notes";
import { localVariableOf, type Secret } from "../importers/common/secrets";

/** For a difference that asks nothing of the reader. Other notes name every monitor. */
const MAX_NAMES = 50;

function noteLines(notes: readonly ReportedNote[], monitorCount: number): string[] {
  if (notes[0]?.kind === "dropped") return [notes.map(({ text }) => text).join(", ")];
  return notes.map(({ kind, text, subjects }) => {
    const isEvery = kind !== "leftOut" && monitorCount > 1 && subjects.length === monitorCount;
    const named = listFirst(subjects, kind === "differs" ? MAX_NAMES : Infinity);
    return subjects.length === 0 ? text : `${text} (${isEvery ? "every monitor" : named})`;
  });
}

const regionOf = ({ values }: ImportResult): string => (values.aws_region as string | undefined) ?? DEFAULT_REGION;

const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

// With an equals sign, since a PEM key starts with dashes and would be taken for an option.
const storeCommand = ({ id }: Secret, region: string, value: string): string =>
  `aws ssm put-parameter --region ${region} --type SecureString --name ${id} --value=${shellQuoted(value)}`;

export const AGENT_SECRETS_FILE = "agent-secrets.env";

/** Compose and systemd both read single quotes as they are, and backslashes within double quotes. */
function agentCommand({ id }: Secret, value: string): string {
  const quoted = value.includes("'") ? `"${value.replace(/["\\$]/g, "\\$&")}"` : `'${value}'`;
  return `printf '%s\\n' ${shellQuoted(`${localVariableOf(id)}=${quoted}`)} >>${AGENT_SECRETS_FILE}`;
}

function secretLines(result: ImportResult): string[] {
  const [first] = result.secrets;
  if (!first) return [];
  const section = (heading: string, lines: string[]): string[] => (lines.length > 0 ? ["", heading, ...lines] : []);
  return [
    ...section(
      "Store these secrets, in the stack's aws_region:",
      result.secrets
        .filter(({ onAws }) => onAws)
        .map((secret) => `  ${storeCommand(secret, regionOf(result), "...")}  # ${secret.origin}`),
    ),
    ...section(
      "Give the agent these variables. It reads no secret from AWS:",
      result.secrets
        .filter(({ onAgents }) => onAgents)
        .map(({ id, origin }) => `  ${localVariableOf(id)}=...  # ${origin}`),
    ),
    `  For a local run, a variable can stand in for each, such as ${localVariableOf(first.id)}.`,
  ];
}

function priceLines({ price, values }: ImportResult): string[] {
  if (!price) return [];
  const [free, full] = [price.withFreeTier, price.withoutFreeTier].map(formatDollars);
  return [
    "",
    `On the ${String(values.runner)} runner this costs about ${free} a month, or ${full} without AWS's free tier.`,
  ];
}

export function reportOf(result: ImportResult): string[] {
  const { tool, values, total, added, notes } = result;
  const count = values.monitors.length;
  const sections = Object.entries(NOTE_HEADINGS).flatMap(([kind, heading]) => {
    const lines = noteLines(
      notes.filter((note) => note.kind === kind),
      count,
    );
    return lines.length === 0 ? [] : ["", `${heading}:`, ...lines.map((line) => `  - ${line}`)];
  });
  const lines = [
    `Imported ${count - added} of ${plural(total, "monitor")} from ${tool}${added > 0 ? `, and added ${added} for domains` : ""}.`,
    ...sections,
    ...secretLines(result),
    ...priceLines(result),
  ];
  // A line break in a name would end the comment that holds it.
  return lines.map(printable);
}

/** The config, with the report as a comment. */
export function configText(result: ImportResult, format: "tfvars" | "json"): string {
  const report = reportOf(result);
  if (format === "json") return `${JSON.stringify({ "//": report, ...result.values }, null, 2)}\n`;
  return `${report.map((line) => `# ${line}`.trimEnd()).join("\n")}\n\n${toTfvars(result.values)}`;
}

/** A shell script that stores the credentials that the source has written out. The others are left as comments. */
export function secretsScript(result: ImportResult): string {
  const commands = result.secrets.flatMap((secret) => {
    const { origin, value = "...", onAws, onAgents } = secret;
    const own = [
      ...(onAws ? [storeCommand(secret, regionOf(result), value)] : []),
      ...(onAgents ? [agentCommand(secret, value)] : []),
    ];
    return own.map(
      (command) =>
        `# ${printable(origin)}\n${secret.value === undefined ? `# ${command}` : `${command} || failed=1`}\n`,
    );
  });
  const start = "#!/bin/sh\n# This file holds credentials. Delete it once it has run.\numask 077\nfailed=0\n";
  return [start, ...commands, "exit $failed\n"].join("\n");
}
