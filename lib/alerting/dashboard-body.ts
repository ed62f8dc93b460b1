// The dashboard's widgets. It imports nothing of CDKTF's, so that `perch cost` can count its metrics quickly.
import { METRIC_NAMESPACES, SUCCESS_METRIC } from "../../model/aws/names";
import type { Config } from "../../model/config/config";
import { FAILURE_LOG_MARK } from "../../model/formats/run-record";
import { alarmsOfKind, planAlarms, type PlannedAlarm } from "../../model/planning/alarm-plan";
import type { RunPlan } from "../../model/planning/run-plan";
import { RUNNERS } from "../../model/planning/runners";
import { chunks } from "../../model/util/collections";
import { escapeMarkdown } from "../../model/util/text";
import { consoleLinks } from "../aws/console-links";
import { literal } from "../terraform/literal";

const ALARMS_PER_WIDGET = 100;
const LOG_GROUPS_PER_QUERY = 50;
const LINES_PER_GRAPH = 50;
/** Together these stay well inside a dashboard's limits of 500 widgets and 2,500 metrics. */
const MAX_SHOWN = { alarms: 1000, successes: 1000, durations: 200 };

type Metric = (string | Record<string, string | number>)[];

export interface Widget {
  type: "text" | "alarm" | "metric" | "log";
  width: number;
  height: number;
  properties: { alarms?: string[]; metrics?: Metric[] } & Record<string, unknown>;
}

export interface DashboardInput {
  config: Config;
  plans: readonly RunPlan[];
  account: string;
  homeRegion: string;
  pageUrl: string;
  /** Where the monitors are checked from. */
  regions: { region: string; logGroups: string[] }[];
}

const FAILURES_QUERY = [
  `filter @message like "${FAILURE_LOG_MARK} "`,
  `parse @message "${FAILURE_LOG_MARK} monitor=* reason=*;" as monitor, reason`,
  "display @timestamp, monitor, reason",
  "sort @timestamp desc",
  "limit 100",
].join("\n| ");

function metricsOf(
  { config, plans, homeRegion, regions }: DashboardInput,
  alarms: readonly PlannedAlarm[],
): {
  successes: Metric[];
  durations: Metric[];
} {
  const labelled = (label: string, region: string, run?: RunPlan): Record<string, string | number> => ({
    label: literal(label) + (regions.length > 1 ? ` (${region})` : ""),
    region,
    ...(run && run.intervalSeconds !== config.canary_interval_minutes * 60 && { period: run.intervalSeconds }),
  });
  const ofScripts = (metric: string): Metric[] =>
    config.scriptedCanaries.map(({ name, display_name }) => [
      METRIC_NAMESPACES.synthetics,
      metric,
      "CanaryName",
      name,
      labelled(display_name ?? name, homeRegion),
    ]);
  const regionalPlans = regions.flatMap(({ region }) => plans.map((plan) => ({ plan, region })));
  const steps = alarmsOfKind(alarms, "step").map(
    ({ namespace, metricName, dimensions, monitor, run, region }): Metric => [
      namespace,
      metricName,
      ...Object.entries(dimensions).flat(),
      labelled(monitor.display_name ?? monitor.name, region, run),
    ],
  );
  const runs = regionalPlans.map(({ plan, region }): Metric => [
    ...RUNNERS[plan.runner].durationMetric(plan.canary),
    labelled(plan.canary, region, plan),
  ]);
  return { successes: [...ofScripts(SUCCESS_METRIC), ...steps], durations: [...runs, ...ofScripts("Duration")] };
}

function header({ config, plans, homeRegion, pageUrl, regions }: DashboardInput, incomplete: boolean): Widget {
  const [first, region] = [plans[0], regions[0]?.region ?? homeRegion];
  const runs = first && consoleLinks.runs(region, first);
  const links = [
    `[Status page](${pageUrl})`,
    ...(runs ? [`[Runs](${runs})`] : []),
    `[All alarms](${consoleLinks.alarms(homeRegion)})`,
  ];
  const note = incomplete
    ? "\n\nThere are more monitors than a dashboard can show. The status page and the table of failures have them all."
    : "";
  const markdown = `## ${literal(escapeMarkdown(config.status_page.title))}\n${links.join(" · ")}${note}`;
  return { type: "text", width: 24, height: incomplete ? 3 : 2, properties: { markdown } };
}

export function dashboardWidgets(input: DashboardInput): Widget[] {
  const alarms = planAlarms(input.config, input.plans, input.homeRegion);
  const { successes, durations } = metricsOf(input, alarms);
  const arnOf = ({ region, name }: PlannedAlarm): string =>
    `arn:aws:cloudwatch:${region}:${input.account}:alarm:${name}`;
  const graph = (title: string, metrics: Metric[], yAxis: object): Widget => ({
    type: "metric",
    width: 12,
    height: 7,
    properties: {
      title,
      metrics,
      region: input.homeRegion,
      view: "timeSeries",
      stat: "Maximum",
      period: input.config.canary_interval_minutes * 60,
      yAxis: { left: yAxis },
    },
  });
  const failures = input.regions.flatMap(({ region, logGroups }) =>
    chunks(logGroups, LOG_GROUPS_PER_QUERY).map((groups): Widget => {
      const query = `${groups.map((group) => `SOURCE '${group}'`).join(" | ")} | ${FAILURES_QUERY}`;
      return {
        type: "log",
        width: 24,
        height: 7,
        properties: { title: `Recent failures (${region})`, region, view: "table", query },
      };
    }),
  );
  return [
    header(input, alarms.length > MAX_SHOWN.alarms || successes.length > MAX_SHOWN.successes),
    ...chunks(alarms.slice(0, MAX_SHOWN.alarms), ALARMS_PER_WIDGET).map((group): Widget => ({
      type: "alarm",
      width: 24,
      height: Math.min(8, 2 + Math.ceil(group.length / 6)),
      properties: { title: "Alarms", alarms: group.map(arnOf), sortBy: "stateUpdatedTimestamp" },
    })),
    ...chunks(successes.slice(0, MAX_SHOWN.successes), LINES_PER_GRAPH).map((metrics) =>
      graph("Success per monitor (%)", metrics, { min: 0, max: 100 }),
    ),
    ...(durations.length > 0 ? [graph("Run duration (ms)", durations.slice(0, MAX_SHOWN.durations), { min: 0 })] : []),
    ...failures,
  ];
}
