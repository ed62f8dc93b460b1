// Prometheus's text format, under Uptime Kuma's names. Samples carry no timestamp, since Prometheus hides old ones.
import type { Status } from "../../model/formats/published";
import { SECOND } from "../../model/util/time";
import { shownState, type PublicService, type PublicView } from "./public-view";

const KUMA_STATUS: Record<Status, number> = { outage: 0, operational: 1, degraded: 1, unknown: 2, maintenance: 3 };
const WINDOWS = { "1d": "24h", "7d": "7d", "30d": "30d", "90d": "90d" } as const;

/** A null value is left out. */
type Sample = [labels: Record<string, string | undefined>, value: number | null];

const quoted = (text: string): string => `"${text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"`;

function gauge(name: string, help: string, samples: readonly Sample[]): string {
  const lines = samples.flatMap(([labels, value]) => {
    const pairs = Object.entries(labels).flatMap(([key, text]) => (text === undefined ? [] : `${key}=${quoted(text)}`));
    return value === null ? [] : `${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} gauge\n${lines.join("")}`;
}

/** Two services may have one display name, so the id keeps their series apart. */
function labelsOf({ monitor }: PublicService): Sample[0] {
  return { monitor_id: monitor.name, monitor_name: monitor.displayName, monitor_group: monitor.group };
}

export function metricsFile({ monitors, runs }: PublicView): string {
  const checked = monitors.filter((service) => !shownState(service).paused);
  const each = (valueOf: (service: PublicService) => number | null): Sample[] =>
    checked.map((service) => [labelsOf(service), valueOf(service)]);
  const uptimes = checked.flatMap((service) =>
    Object.entries(WINDOWS).map(([window, period]): Sample => {
      const uptime = service.uptime[period];
      return [{ ...labelsOf(service), window }, uptime === null ? null : Math.round(uptime * 100) / 10_000];
    }),
  );
  return [
    gauge(
      "monitor_status",
      "0 is down, 1 up, 2 unknown and 3 in maintenance.",
      each((service) => KUMA_STATUS[shownState(service).status]),
    ),
    gauge(
      "monitor_response_time",
      "The latest response time, in milliseconds.",
      each(({ latencyMs }) => latencyMs),
    ),
    gauge("monitor_uptime_ratio", "Uptime over the window, from 0 to 1.", uptimes),
    gauge("perch_last_run_timestamp_seconds", "When the latest run started.", [[{}, runs.checkedAt / SECOND]]),
    gauge("perch_stale_after_timestamp_seconds", "After this, no state in this file holds.", [
      [{}, runs.staleAt / SECOND],
    ]),
  ].join("");
}
