import type { Monitor } from "../schema/monitors";
import { writes } from "./monitor-kinds";

/** The monitors that must pass for this one to run. */
export function requirementsOf(monitor: Monitor): string[] {
  const names = monitor.after?.slice() ?? [];
  for (const { provider } of monitor.uses ?? []) names.push(provider);
  return names;
}

/** The monitors that finish before this one starts. */
export function predecessorsOf(monitor: Monitor): string[] {
  return monitor.follows ? [...requirementsOf(monitor), monitor.follows] : requirementsOf(monitor);
}

/**
 * The monitors whose final verdict this one waits for, confirmation included. Blueprint steps that only read need not
 * wait for each other's. A step that writes must keep its place, or it could delete what another has yet to confirm.
 */
export function verdictsAwaitedBy(monitor: Monitor, byName: ReadonlyMap<string, Monitor>): Monitor[] {
  const awaited = requirementsOf(monitor).flatMap((name) => byName.get(name) ?? []);
  const before = ({ follows }: Monitor): Monitor | undefined => (follows ? byName.get(follows) : undefined);
  for (let step = before(monitor); step; step = before(step)) {
    if (writes(monitor) || writes(step)) awaited.push(step);
    // That step has waited for all those before it.
    if (writes(step)) break;
  }
  return awaited;
}

/**
 * A stable topological sort: each monitor comes after those that `linksOf` names. Returns only `wanted` and what they
 * link to. Links to monitors that are not in the list are ignored.
 */
export function inRunOrder(
  monitors: readonly Monitor[],
  {
    wanted = monitors,
    linksOf = predecessorsOf,
    onCycle,
  }: {
    wanted?: readonly Monitor[];
    linksOf?: (monitor: Monitor) => string[];
    onCycle?: (cycle: Monitor[]) => void;
  } = {},
): Monitor[] {
  const byName = new Map(monitors.map((monitor) => [monitor.name, monitor]));
  const ordered = new Set<Monitor>();
  // An explicit stack, since a chain can be longer than the call stack allows.
  const stack: { monitor: Monitor; links: string[] }[] = [];
  const entered = new Set<Monitor>();
  const enter = (monitor: Monitor | undefined): void => {
    if (!monitor || ordered.has(monitor)) return;
    if (entered.has(monitor)) {
      const path = stack.map((step) => step.monitor);
      onCycle?.([...path.slice(path.indexOf(monitor)), monitor]);
      return;
    }
    entered.add(monitor);
    stack.push({ monitor, links: linksOf(monitor) });
  };
  for (const monitor of wanted) {
    enter(monitor);
    for (let step = stack.at(-1); step; step = stack.at(-1)) {
      const link = step.links.shift();
      if (link !== undefined) enter(byName.get(link));
      else {
        ordered.add(step.monitor);
        stack.pop();
      }
    }
  }
  return [...ordered];
}
