import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { monthlyPriceOf } from "../../lib/cost/price";
import type { Config } from "../../model/config/config";
import { labelOf } from "../../model/config/files/read-file";
import { findConfigFiles } from "../../model/config/load";
import { validateConfig } from "../../model/config/validate";
import { RUNNERS } from "../../model/planning/runners";
import { RANGES } from "../../model/limits";
import { alertTimesOf, atMost } from "../../model/planning/alert-time";
import { DEFAULT_REGION, type PerchConfig } from "../../model/schema/config";
import { UserError } from "../../model/util/errors";
import { formatDollars } from "../../model/util/price";
import { plural } from "../../model/util/text";
import { defineCommand, numberFlag } from "../command";
import { isInteractive } from "../terminal";
import { toTfvars } from "../tfvars-writer";

const CDKTF_JSON = {
  language: "typescript",
  app: "npx --no perch synth",
  projectId: "perch",
  sendCrashReports: "false",
  terraformProviders: [],
  terraformModules: [],
};
const GITIGNORE = [
  "node_modules/",
  "cdktf.out/",
  ".perch/",
  ".perch-packages/",
  "*.tfstate",
  "*.tfstate.*",
  ".env",
  ".env.*",
];
const HEADING = "# Every key is described in Perch's docs/keys.md.\n\n";

const DEFAULT_MINUTES = 30;
const CONFIRM_AFTER_SECONDS = 15;
/** At shorter intervals a canary's runs would be most of the bill. */
const SHORTEST_CANARY_MINUTES = 15;

async function ask(question: string): Promise<string | undefined> {
  if (!isInteractive()) return undefined;
  const prompt = createInterface(process.stdin, process.stdout).on("SIGINT", () => process.exit(130));
  return (await prompt.question(question).finally(() => prompt.close())).trim() || undefined;
}

function scheduleOf(minutes: number): PerchConfig {
  return {
    canary_interval_minutes: minutes,
    runner: minutes < SHORTEST_CANARY_MINUTES ? "lambda" : undefined,
    confirm_after_seconds: CONFIRM_AFTER_SECONDS,
  };
}

async function askInterval(load: (minutes: number) => Config): Promise<string | undefined> {
  if (!isInteractive()) return undefined;
  for (const minutes of [DEFAULT_MINUTES, 1]) {
    const config = load(minutes);
    const price = formatDollars(monthlyPriceOf(config).withFreeTier);
    const mail = atMost(alertTimesOf(config)[0]?.mailSeconds ?? 0);
    const runner = RUNNERS[config.runner].label;
    console.log(`  Every ${plural(minutes, "minute")}, in ${runner}: mail within ${mail}, about ${price} a month`);
  }
  return ask(`Interval in minutes, 1 to 60 (${DEFAULT_MINUTES}): `);
}

async function firstConfig(
  flags: { url?: string; email?: string; region?: string; interval?: string },
  baseDir: string,
): Promise<string> {
  const given = numberFlag("interval", flags.interval, ...RANGES.interval_minutes);
  const url = flags.url ?? (await ask("A URL to monitor (https://example.com): ")) ?? "https://example.com";
  const aws_region = flags.region ?? (await ask(`AWS region (${DEFAULT_REGION}): `)) ?? DEFAULT_REGION;
  const alert_email = flags.email ?? (await ask("Email address for alerts (none): ")) ?? [];
  const monitors = [{ name: "home", url: url.includes("://") ? url : `https://${url}` }];
  const valuesFor = (minutes: number): PerchConfig => ({ aws_region, alert_email, ...scheduleOf(minutes), monitors });
  const load = (minutes: number): Config => validateConfig(valuesFor(minutes), { source: "perch init", baseDir });
  const minutes =
    given ?? numberFlag("interval", await askInterval(load), ...RANGES.interval_minutes) ?? DEFAULT_MINUTES;
  load(minutes);
  return HEADING + toTfvars(valuesFor(minutes));
}

function hasPerch(folder: string): boolean {
  const here = ["node_modules/cdktf-perch", "bin/perch.js"].some((path) => existsSync(join(folder, path)));
  return here || (dirname(folder) !== folder && hasPerch(dirname(folder)));
}

export const command = defineCommand({
  operands: "[FOLDER]",
  about:
    "Writes terraform.tfvars, cdktf.json and .gitignore, and never overwrites a file.\nOn a terminal it asks for what the options do not give.",
  options: {
    url: { value: "URL", help: "The first thing to monitor." },
    email: { value: "ADDRESS", help: "Where alerts go." },
    region: { value: "REGION", help: `Where to deploy. ${DEFAULT_REGION}, unless given.` },
    interval: {
      value: "MINUTES",
      help: `Time between checks. ${DEFAULT_MINUTES}, unless given. Under ${SHORTEST_CANARY_MINUTES}, they run in a plain Lambda.`,
    },
  },
  async run(flags, [given = ".", extra]) {
    if (extra) throw new UserError(`perch init takes one folder, and not also "${extra}".`);
    const folder = resolve(given);
    // A new terraform.tfvars beside a config under another name would be merged with it.
    const [existing] = existsSync(folder) ? findConfigFiles(folder) : [];
    const files = [
      existing ? [existing, ""] : [join(folder, "terraform.tfvars"), await firstConfig(flags, folder)],
      [join(folder, "cdktf.json"), `${JSON.stringify(CDKTF_JSON, null, 2)}\n`],
      [join(folder, ".gitignore"), `${GITIGNORE.join("\n")}\n`],
    ] as const;
    mkdirSync(folder, { recursive: true });
    for (const [path, content] of files) {
      const present = existsSync(path);
      if (!present) writeFileSync(path, content, { flag: "wx" });
      console.log(present ? `Kept  ${labelOf(path)}, which was already there` : `Wrote ${labelOf(path)}`);
    }
    const ignored = readFileSync(join(folder, ".gitignore"), "utf8").split(/\r?\n/);
    const unignored = GITIGNORE.filter((line) => !ignored.includes(line) && !ignored.includes(line.replace(/\/$/, "")));
    if (unignored.length > 0) console.log(`\nKeep these out of git: ${unignored.join(" ")}`);
    // Where Perch is not installed, npx would look for an unrelated package called perch.
    if (!hasPerch(folder))
      console.log("\nPerch is not installed for that folder. Run npm install there, with its tarball or git URL.");
    console.log(
      `\nReview alert_email and the monitors in the tfvars file, then${given === "." ? "" : `, in ${given},`} run:\n  npx perch check\n  npx perch dev\n  npx perch deploy`,
    );
  },
});
