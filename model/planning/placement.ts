// Where and how often each monitor is checked, and whose verdict counts. Nothing else reads that from a config.
import { intervalMinutesOf } from "../monitors/alerting";
import { CHECK_TYPES } from "../monitors/check-types";
import { requirementsOf } from "../monitors/dependencies";
import { DEFAULT_REGION, type Settings } from "../schema/config";
import type { Monitor } from "../schema/monitors";
import type { AwsRunnerKind } from "./runners";

type PlacementSettings = Pick<Settings, "runner" | "regions" | "aws_region" | "quorum" | "canary_interval_minutes">;

/** What the monitors of one runner on AWS have in common. */
export interface RunnerPlacement {
  runner: AwsRunnerKind;
  intervalSeconds: number;
  /** Every location with such a runner. Undefined when there is only one, whose name may be known only on AWS. */
  locations?: string[];
  /** How many of them must agree on "down". */
  quorum: number;
}

export interface Placement extends Omit<RunnerPlacement, "runner"> {
  runner: AwsRunnerKind | "agent";
  /** The name of that agent. */
  agent?: string;
  /** The one of `locations` that judges the monitor alone. */
  soleVoter?: string;
}

export type PlacedMonitor = Monitor & Pick<Placement, "soleVoter">;

/** The regions that run checks. */
export function checkingRegionsOf<Home>({ regions }: Pick<Settings, "regions">, homeRegion: Home): (string | Home)[] {
  return regions ?? [homeRegion];
}

export function placementOf(monitor: Monitor, settings: PlacementSettings): Placement {
  const minutes = intervalMinutesOf(monitor, settings);
  const { location: agent, interval_seconds = minutes * 60 } = monitor;
  if (agent !== undefined) return { runner: "agent", agent, intervalSeconds: interval_seconds, quorum: 1 };

  const home = settings.aws_region ?? DEFAULT_REGION;
  const regions = checkingRegionsOf(settings, home);
  const placement: Placement = {
    runner: minutes === settings.canary_interval_minutes ? settings.runner : "lambda",
    intervalSeconds: minutes * 60,
    quorum: settings.quorum ?? Math.floor(regions.length / 2) + 1,
  };
  if (regions.length === 1) return placement;
  // Every region would read the same pings, so one judges them: the one that is nearest to them, if it runs checks.
  const nearest = regions.includes(home) ? home : regions[0];
  return {
    ...placement,
    locations: regions,
    soleVoter: CHECK_TYPES[monitor.type].needs === "pings" ? nearest : undefined,
  };
}

/** The locations that vote on a monitor, when there are several. */
export function sharedVotersOf({
  locations,
  soleVoter,
}: Pick<Placement, "locations" | "soleVoter">): string[] | undefined {
  return soleVoter === undefined ? locations : undefined;
}

export function votesOn(location: string, { soleVoter = location }: PlacedMonitor): boolean {
  return soleVoter === location;
}

/** What a location checks: the monitors that it votes on, and any other that one of them waits for. */
export function monitorsCheckedAt(location: string, monitors: readonly PlacedMonitor[]): PlacedMonitor[] {
  const required = new Set(monitors.flatMap(requirementsOf));
  return monitors.filter((monitor) => votesOn(location, monitor) || required.has(monitor.name));
}

export function monitorsOnAws(config: PlacementSettings & { monitors: readonly Monitor[] }): Monitor[] {
  return config.monitors.filter((monitor) => placementOf(monitor, config).runner !== "agent");
}
