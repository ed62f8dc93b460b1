// An agent hears of a window up to a minute after its start, or not at all while it is cut off. This gives its run the
// results that the engine would have given, had it known.
import type { AgentRunReport } from "../../model/agents/protocol";
import type { RunResult } from "../../model/formats/run-record";
import { requirementsOf } from "../../model/monitors/dependencies";
import type { AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import type { AgentPlan } from "../../model/planning/agent-plan";

type Findings = Pick<AgentRunReport, "results" | "unchecked">;

/** The names, as the run has them, of the monitors that these windows cover, and of those that only they held up. */
function excusedNames(
  { results, unchecked = [] }: Findings,
  plan: AgentPlan,
  windows: readonly AdHocWindow[],
): Set<string> {
  const resultOf = new Map(results.map((result) => [result.name, result]));
  const uncheckedNames = new Set(unchecked.flatMap(({ names }) => names));
  const excused = new Set<string>();
  /** By present name, for each monitor that failed or could not be checked. */
  const isFaultExcused = new Map<string, boolean>();
  // Parents come before their dependants.
  for (const monitor of plan.runs.flatMap(({ monitors }) => monitors)) {
    const names = [monitor.name, ...(monitor.previous_names ?? [])];
    const result = names.map((name) => resultOf.get(name)).find(Boolean);
    const isUnchecked = names.some((name) => uncheckedNames.has(name));
    const parentFaults = requirementsOf(monitor).flatMap((parent) => isFaultExcused.get(parent) ?? []);
    const isHeldUp = (isUnchecked || result?.kind === "dependency") && parentFaults.length > 0;
    const isExcused =
      windows.some(({ monitors }) => monitors?.includes(monitor.name) ?? true) ||
      (isHeldUp && parentFaults.every(Boolean));
    if (isExcused) for (const name of names) excused.add(name);
    // A failed expiry assertion holds up no dependant.
    if (isUnchecked || (result?.status === "down" && !result.expiryOnly)) isFaultExcused.set(monitor.name, isExcused);
  }
  return excused;
}

/** `windows` are those that were running at some moment of the run. */
export function withMaintenance(run: Findings, plan: AgentPlan, windows: readonly AdHocWindow[]): Findings {
  if (windows.length === 0) return run;
  const excused = excusedNames(run, plan, windows);
  const { results, unchecked = [] } = run;
  const inMaintenance = (name: string): RunResult => ({ name, status: "maintenance" });
  return {
    results: [
      ...results.map((result) => (excused.has(result.name) ? inMaintenance(result.name) : result)),
      ...unchecked.flatMap(({ names }) => names.filter((name) => excused.has(name)).map(inMaintenance)),
    ],
    unchecked: unchecked
      .map((fault) => ({ ...fault, names: fault.names.filter((name) => !excused.has(name)) }))
      .filter(({ names }) => names.length > 0),
  };
}
