import { containExceptions } from "../../canary-script/attempt/exceptions";
import { CheckRun } from "../../canary-script/scheduler/check-run";
import type { Verdict } from "../../canary-script/attempt/verdict";
import { checkAdvice } from "../../model/advice";
import type { Config } from "../../model/config/config";
import { loadConfig } from "../../model/config/load";
import { isPaused } from "../../model/monitors/alerting";
import { inRunOrder, requirementsOf } from "../../model/monitors/dependencies";
import { sendsRequests } from "../../model/monitors/check-types";
import { nextOccurrence } from "../../model/planning/maintenance";
import { messageOf, UserError } from "../../model/util/errors";
import { plural } from "../../model/util/text";
import { iso } from "../../model/util/time";
import { CONFIG_OPTION, defineCommand, JSON_OPTION, pickByName } from "../command";
import { DOCKER_OPTION } from "../local/docker-option";
import { localSecretReader } from "../local/secrets";
import { headingRow, paint, printable, printJson, progressLine, table } from "../terminal";
import { traceLines } from "../trace-lines";

const SIGNS = {
  up: paint("green", "✓ up"),
  degraded: paint("yellow", "▲ degraded"),
  down: paint("red", "✕ down"),
  maintenance: "maintenance",
  unknown: "? unknown",
  unchecked: paint("yellow", "? unchecked"),
};

function report(verdicts: readonly Verdict[]): string {
  const rows = verdicts.map(({ name, status, durationMs, attempts, reason = "" }) => [
    SIGNS[status],
    name,
    attempts > 0 ? `${durationMs} ms` : "–",
    String(attempts),
    printable(reason),
  ]);
  const counts = (["up", "degraded", "down", "unchecked"] as const).flatMap((status) => {
    const count = verdicts.filter((verdict) => verdict.status === status).length;
    return count > 0 || status !== "unchecked" ? `${count} ${status}` : [];
  });
  const heading = headingRow("STATUS", "MONITOR", "TIME", "TRIES", "REASON");
  return `${table([heading, ...rows], [2, 3])}\n\n${counts.join(", ")}`;
}

function warningLines(verdicts: readonly Verdict[]): string[] {
  return verdicts.flatMap(({ name, warnings = [] }) =>
    warnings.map(({ summary, reason = summary }) => `${paint("yellow", "Warning:")} ${name}: ${printable(reason)}`),
  );
}

function notes(verdicts: readonly Verdict[]): string[] {
  return verdicts.flatMap(({ name, note }) => (note ? `Note: ${name} ${printable(note)}` : []));
}

/** This command checks a monitor all the same, so that people can see whether their work is done. */
function maintenanceNotes({ maintenance }: Config, verdicts: readonly Verdict[], now: number): string[] {
  return maintenance.flatMap((window) => {
    const { start = Infinity, end = 0 } = nextOccurrence(window, now) ?? {};
    const covered = verdicts.map(({ name }) => name).filter((name) => window.monitors?.includes(name) ?? true);
    if (start > now || covered.length === 0) return [];
    const subject = covered.length === 1 ? `${covered[0]} is` : `${covered.join(", ")} are`;
    return `Note: ${subject} in maintenance until ${iso(end)} (${printable(window.title)}), so nobody would be alerted.`;
  });
}

function details({ name, status, describeAttempts }: Verdict): string[] {
  return describeAttempts ? [`${SIGNS[status]}  ${paint("bold", name)}`, ...traceLines(describeAttempts()), ""] : [];
}

function asJson({
  name,
  status,
  durationMs,
  attempts,
  reason,
  warnings = [],
  note,
  describeAttempts,
}: Verdict): object {
  return {
    name,
    status,
    durationMs,
    attempts,
    reason: reason ?? null,
    warnings,
    note,
    trace: describeAttempts?.() ?? [],
  };
}

export const command = defineCommand({
  operands: "[NAME...]",
  about:
    "Exits with 0 when nothing is down, 1 when something is or could not be checked, and 2 on bad config or usage.\nMonitors that the named ones depend on are run too, and a paused monitor only if it is named.",
  options: {
    ...CONFIG_OPTION,
    ...JSON_OPTION,
    ...DOCKER_OPTION,
    verbose: { help: "Show each attempt: addresses, timings, certificates and assertions." },
  },
  async run(flags, names) {
    const { config } = await loadConfig(flags.config);
    const paused = names.length === 0 ? config.monitors.filter(isPaused) : [];
    const named = pickByName(config.monitors, names, "monitor", config.source);
    const jobs = named.filter((monitor) => !sendsRequests(monitor)).map(({ name }) => name);
    if (jobs.length > 0 && names.length > 0)
      throw new UserError(
        `"${jobs[0]}" is a push monitor, so there is nothing to send. Run "perch status ${jobs[0]}".`,
      );
    if (jobs.length > 0) console.error(`Push monitors are left out: ${jobs.join(", ")}. "perch status" shows them.`);
    const wanted = names.length === 0 ? named.filter((monitor) => !isPaused(monitor) && sendsRequests(monitor)) : named;
    if (paused.length > 0) console.error(`Paused, and left out: ${paused.map(({ name }) => name).join(", ")}`);
    const needed = inRunOrder(config.monitors, { wanted, linksOf: requirementsOf });
    if (config.scriptedCanaries.length > 0 && names.length === 0)
      console.error("Scripted canaries are left out: they run only on AWS.");
    for (const advice of checkAdvice(config, needed)) console.error(`Warning: ${advice}`);

    const progress = progressLine();
    let done = 0;
    progress.show(`Checking ${plural(wanted.length, "monitor")}…`);
    const run = await CheckRun.start(needed, {
      concurrency: config.concurrency,
      readSecret: localSecretReader(config),
      services: { dockerSocket: flags["docker-socket"] },
    });
    const onChecked = (): void => progress.show(`Checked ${++done} of ${wanted.length}…`);
    const checked = await containExceptions(
      (error) => console.error(`Warning: an error inside Perch: ${printable(messageOf(error))}`),
      () => Promise.all(wanted.map((monitor) => run.check(monitor).finally(onChecked))),
    );
    const verdicts = checked.filter((verdict) => verdict !== undefined);
    progress.clear();

    if (flags.json) printJson({ results: verdicts.map(asJson) });
    else
      console.log(
        [
          ...(flags.verbose ? verdicts.flatMap(details) : []),
          report(verdicts),
          ...warningLines(verdicts),
          ...notes(verdicts),
        ].join("\n"),
      );
    for (const note of maintenanceNotes(config, verdicts, Date.now())) (flags.json ? console.error : console.log)(note);
    return verdicts.some(({ status }) => status === "down" || status === "unchecked") ? 1 : 0;
  },
});
