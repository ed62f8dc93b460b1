import { INCIDENTS } from "../../model/notices/incidents";

/** Stores posted incidents as `perch incident` does, and has them published. Each update is `[at, status, message]`. */
export function post(world, ...incidents) {
  const stored = incidents.map(({ updates, ...more }, index) => ({
    id: `posted${index}`,
    title: "Payments fail",
    impact: "major",
    monitors: null,
    ...more,
    updates: updates.map(([at, status, message = "Words."]) => ({ id: String(at), at, status, message })),
  }));
  world.history.direct.put(INCIDENTS.key, JSON.stringify({ version: INCIDENTS.version, incidents: stored }));
  return world.update();
}
