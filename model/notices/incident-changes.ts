// What `perch incident` can do to a posted incident: add to it, or correct it.
import type { UpdateStatus } from "../formats/published";
import { UserError } from "../util/errors";
import { plural } from "../util/text";
import { iso } from "../util/time";
import { openedAt, statusOf, type IncidentUpdate, type ManualIncident } from "./incidents";

/** What is left out stays as it is. */
export interface Change extends Partial<Pick<ManualIncident, "title" | "impact"> & Omit<IncidentUpdate, "id">> {
  subject?: Pick<ManualIncident, "monitors" | "publicMonitors">;
  /** The update to correct, counted from 1 for the oldest. The latest, unless set. */
  updateNumber?: number;
}

interface Writer {
  updateId: string;
  now: number;
  stockMessages: Record<UpdateStatus, string>;
}

/** An update's time is its id in the feed, so no two share one. */
function inOrder(updates: readonly IncidentUpdate[]): IncidentUpdate[] {
  let previous = -Infinity;
  return updates
    .toSorted((a, b) => a.at - b.at)
    .map((update) => ({ ...update, at: (previous = Math.max(update.at, previous + 1)) }));
}

function checkTime(incident: ManualIncident, at: number, status: UpdateStatus | undefined): void {
  const stillOpen = status === "resolved" ? incident.updates.findLastIndex((each) => each.status !== "resolved") : 0;
  const index = Math.max(0, stillOpen);
  const earliest = incident.updates[index]?.at ?? openedAt(incident);
  if (at >= earliest) return;
  const problem = index === 0 ? "the incident began" : `update ${index + 1}, which would keep it open`;
  throw new UserError(
    `--at is ${iso(at)}, which is before ${problem}, at ${iso(earliest)}. ` +
      `Give a later time, or first run: perch incident edit ${incident.id} --update ${index + 1} --at TIME`,
  );
}

/** Adds an update, if there is something to say: a message, or a new status. An impact alone changes no words. */
export function amended(incident: ManualIncident, change: Change, writer: Writer): ManualIncident {
  const { updates } = incident;
  if (updates.some(({ id }) => id === writer.updateId)) return incident;
  if (change.at !== undefined) checkTime(incident, change.at, change.status);
  // Without a time it comes after the others, even when its writer's clock is behind theirs.
  const at = change.at ?? Math.max(writer.now, updates.at(-1)?.at ?? 0);
  const statusThen = updates.findLast((update) => update.at <= at)?.status ?? statusOf(incident);
  const { impact = incident.impact, status = statusThen } = change;
  if (change.message === undefined && status === statusThen) return { ...incident, impact };
  const added = { id: writer.updateId, at, status, message: change.message ?? writer.stockMessages[status] };
  return { ...incident, impact, updates: inOrder([...updates, added]) };
}

export function edited(incident: ManualIncident, change: Change): ManualIncident {
  const { title = incident.title, impact = incident.impact, updateNumber = incident.updates.length } = change;
  const { updates } = incident;
  const target = updates[updateNumber - 1];
  if (!target)
    throw new UserError(
      `--update is ${updateNumber}; the incident has ${plural(updates.length, "update")}. Run "perch incident show ${incident.id}" for their numbers.`,
    );
  const { at = target.at, status = target.status, message = target.message } = change;
  // The numbers must hold from one edit to the next, and a new order could resolve or reopen the incident unasked.
  const [before, after] = [updates[updateNumber - 2], updates[updateNumber]];
  const passed = before && at < before.at ? before : after && at > after.at ? after : undefined;
  if (passed)
    throw new UserError(
      `--at is ${iso(at)}, which would move update ${updateNumber} past update ${updates.indexOf(passed) + 1}, of ${iso(passed.at)}. Move that one first, with --update.`,
    );
  const corrected = updates.map((update) => (update === target ? { ...target, at, status, message } : update));
  return { ...incident, title, impact, ...change.subject, updates: inOrder(corrected) };
}
