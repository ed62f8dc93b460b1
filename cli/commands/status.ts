import { plural, truncate } from "../../model/util/text";
import { formatDuration } from "../../model/util/time";
import { defineCommand } from "../command";
import { describeAgent, reportAgents } from "../live/agent-reports";
import { reportMonitors, type MonitorReport, type PingReport } from "../live/monitor-reports";
import { describeAcknowledgement, readOpenAlerts, withAcknowledgements } from "../live/open-alerts";
import { LIVE_OPTIONS, openLiveStack, pickMonitors } from "../live/stack";
import { ago, headingRow, paint, printable, printJson, table } from "../terminal";
import { traceLines } from "../trace-lines";

const SIGNS: Record<MonitorReport["status"], string> = {
  operational: paint("green", "✓ up"),
  degraded: paint("yellow", "▲ degraded"),
  outage: paint("red", "✕ down"),
  maintenance: "maintenance",
  paused: "paused",
  unknown: "? unknown",
};

function overview(reports: readonly MonitorReport[]): string {
  const heading = headingRow("STATUS", "MONITOR", "CHECKED", "TIME", "24 HOURS", "REASON");
  const rows = reports.map((report) => [
    SIGNS[report.status],
    report.public ? report.name : `${report.name} (private)`,
    report.checked_at ? ago(Date.parse(report.checked_at)) : "–",
    report.latency_ms === null ? "–" : `${report.latency_ms} ms`,
    report.uptime_24h === null ? "–" : `${report.uptime_24h}%`,
    report.status === "outage" ? truncate(printable(report.latest_failure?.reason ?? ""), 200) : "",
  ]);
  const warnings = reports.flatMap(({ name, warnings }) =>
    warnings.map((warning) => `${paint("yellow", "Warning:")} ${name}: ${printable(warning)}`),
  );
  return [table([heading, ...rows], [3, 4]), warnings.join("\n")].filter(Boolean).join("\n\n");
}

function pingLines({ kind, at, exitStatus, durationMs, message }: PingReport): string[] {
  const facts = [
    `${kind} at ${at}`,
    ...(exitStatus === undefined ? [] : [`exit status ${exitStatus}`]),
    ...(durationMs === undefined
      ? []
      : [`took ${durationMs < 1000 ? `${durationMs} ms` : formatDuration(durationMs)}`]),
  ];
  const sent = message?.trimEnd().split(/\r?\n/) ?? [];
  return [`  ${facts.join(", ")}`, ...sent.map((line) => `    | ${printable(line)}`)];
}

function details({ name, latest_failure: failure, pings }: MonitorReport): string {
  const failureLines = failure
    ? [
        `Latest failure: ${failure.at} (${ago(Date.parse(failure.at))})${failure.region ? `, from ${printable(failure.region)}` : ""}`,
        `  ${printable(failure.reason)}`,
        ...(pings ? [] : traceLines(failure.trace ?? [])),
      ]
    : ["No failure is on record."];
  const jobLines = pings
    ? [
        `${plural(pings.count, "ping")} so far. The next result is due at ${pings.due_at}.`,
        ...pings.latest.flatMap(pingLines),
      ]
    : [];
  return [paint("bold", name), ...failureLines, ...jobLines].join("\n");
}

export const command = defineCommand({
  operands: "[NAME...]",
  about:
    "Lists every monitor, private ones included, with its warnings and acknowledgements.\nWith a name it adds the latest failure in full, and a job's latest pings.",
  options: LIVE_OPTIONS,
  async run(flags, names) {
    const stack = await openLiveStack(flags);
    const found = await reportMonitors(stack, pickMonitors(stack, names));
    const alerts = await readOpenAlerts(stack);
    const reports = withAcknowledgements(found, "monitors", alerts);
    const agents = withAcknowledgements(await reportAgents(stack.plan, stack.history), "agents", alerts).filter(
      ({ name }) => names.length === 0 || reports.some(({ location }) => location === name),
    );
    if (flags.json) return printJson({ monitors: reports, ...(agents.length > 0 && { agents }) });
    const agentLines = agents.map((agent) => `${describeAgent(agent)}.`).join("\n");
    const acknowledgedLines = [...reports, ...agents]
      .flatMap(({ name, acknowledged }) => (acknowledged ? describeAcknowledgement(name, acknowledged) : []))
      .join("\n");
    console.log(
      [overview(reports), agentLines, acknowledgedLines, ...(names.length > 0 ? reports.map(details) : [])]
        .filter(Boolean)
        .join("\n\n"),
    );
  },
});
