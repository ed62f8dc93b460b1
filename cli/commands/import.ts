import { existsSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { importPaths } from "../../importers";
import { monthlyPriceOf } from "../../lib/cost/price";
import { UserError } from "../../model/util/errors";
import { CommandFailure, defineCommand } from "../command";
import { AGENT_SECRETS_FILE, configText, reportOf, secretsScript } from "../import-report";

function checkNewFile(path: string): void {
  if (existsSync(path))
    throw new UserError(`${path} is already there, and perch import never overwrites a file. Choose another name.`);
  if (!existsSync(dirname(path))) throw new UserError(`There is no folder for ${path}. Create it first.`);
}

export const command = defineCommand({
  operands: "PATH...",
  about: [
    "PATH is one of:",
    "  Uptime Kuma's kuma.db or JSON backup",
    "  Gatus's config: files, a folder, Helm values or a ConfigMap",
    "  Upptime's .upptimerc.yml",
    "  a single-canary monitor's variables.tf",
    "  a multi-checks blueprint",
    "Prints tfvars, and reports on stderr what is left to do. Exits with 1 when nothing could be imported.",
  ].join("\n"),
  options: {
    output: { value: "FILE", help: "Write a new file, as JSON if its name ends in .json." },
    secrets: {
      value: "FILE",
      help: "Write a script, readable only by you, that stores the source's credentials in AWS.",
    },
  },
  async run({ output, secrets }, paths) {
    if (paths.length === 0)
      throw new UserError('perch import needs a file or a folder, as in "perch import config.yaml".');
    if (output !== undefined && secrets !== undefined && resolve(output) === resolve(secrets))
      throw new UserError("--output and --secrets name the same file. Give each its own.");
    for (const path of [output, secrets]) if (path !== undefined) checkNewFile(path);
    const result = await importPaths(
      paths.map((path) => resolve(path)),
      monthlyPriceOf,
    );
    const report = reportOf(result);
    if (result.values.monitors.length === 0) throw new CommandFailure(report.join("\n"));

    const text = configText(result, /\.json$/i.test(output ?? "") ? "json" : "tfvars");
    if (output === undefined) process.stdout.write(text);
    else {
      writeFileSync(output, text, { flag: "wx" });
      report.push("", `Wrote ${output}. Try it: perch check --config ${output}`);
    }
    if (secrets !== undefined) {
      writeFileSync(secrets, secretsScript(result), { flag: "wx", mode: 0o600 });
      report.push(`Wrote ${secrets}, which holds credentials. Run it with sh, then delete it.`);
      if (result.secrets.some(({ onAgents }) => onAgents))
        report.push(`It writes those of the agent to ${AGENT_SECRETS_FILE}. Add them to the agent's environment.`);
      const unknown = result.secrets.filter(({ value }) => value === undefined).map(({ id }) => id);
      if (unknown.length > 0)
        report.push(`The source has no value for these, so store them yourself: ${unknown.join(", ")}`);
    }
    console.error(report.join("\n"));
  },
});
