// Tells what is new among the page's notices, for subscribers and channels alike.
import type { PublishedAnnouncement } from "../formats/published";
import { DAY } from "../util/time";

/** A notice can leave the page and come back, as when a deploy is undone. */
const REMEMBERED_MS = 7 * DAY;

export interface SeenNotice {
  id: string;
  start: string;
  /** An announcement's update times, or the stages that a maintenance has reached. */
  steps: string[];
  /** When it left the page. */
  goneAt?: number;
}

/** Gives what is now seen, and the steps that each notice had before. */
export function compareNotices(
  before: readonly SeenNotice[],
  present: readonly SeenNotice[],
  now: number,
): { seen: SeenNotice[]; stepsBefore: Map<string, string[]> } {
  const [known, ids] = [new Map(before.map((each) => [each.id, each])), new Set(present.map(({ id }) => id))];
  const gone = before.filter(({ id, goneAt = now }) => !ids.has(id) && goneAt > now - REMEMBERED_MS);
  const stepsBefore = new Map<string, string[]>();
  const seen = present.map((notice) => {
    // The id of a notice in the config changes with its title or its monitors' names, and its start does not.
    const earlier = known.get(notice.id) ?? gone.find(({ start, goneAt }) => start === notice.start && !goneAt);
    const steps = earlier?.steps ?? [];
    stepsBefore.set(notice.id, steps);
    return steps.length > notice.steps.length ? { ...notice, steps } : notice;
  });
  return { seen: [...seen, ...gone.map((each) => ({ goneAt: now, ...each }))], stepsBefore };
}

/** The announcements that have updates to tell of, each with only those. One that was over long before it was posted has none. */
export function compareAnnouncements(
  before: readonly SeenNotice[],
  present: readonly PublishedAnnouncement[],
  now: number,
): { seen: SeenNotice[]; updated: PublishedAnnouncement[] } {
  const { seen, stepsBefore } = compareNotices(
    before,
    present.map(({ id, started_at, updates }) => ({ id, start: started_at, steps: updates.map(({ at }) => at) })),
    now,
  );
  const updated = present.flatMap((announcement) => {
    const { id, updates, ended_at } = announcement;
    const told = stepsBefore.get(id) ?? [];
    // An update's time can be corrected, so only a greater number of them is news.
    const added = updates.filter(({ at }) => !told.includes(at)).slice(0, Math.max(0, updates.length - told.length));
    const [latest] = added;
    const isOfThePast = ended_at !== null && told.length === 0 && Date.parse(latest?.at ?? "") < now - DAY;
    return latest && !isOfThePast ? { ...announcement, updates: added } : [];
  });
  return { seen, updated };
}
