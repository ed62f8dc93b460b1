// A channel with `announcements = true` hears each update that people post on the page.
import { messageText } from "../../model/formats/message";
import type { PublishedAnnouncement } from "../../model/formats/published";
import type { ManualIncident } from "../../model/notices/incidents";
import { compareAnnouncements, type SeenNotice } from "../../model/notices/seen";
import type { StatusPlan } from "../../model/planning/status-plan";
import { truncate } from "../../model/util/text";
import { publicAnnouncements } from "../publish/public-notices";
import type { Alert } from "./alert-state";
import type { Subscription } from "./subscriptions";

/** The message links to the rest. */
const QUOTED_LENGTH = 1000;

function alertsAbout({ id, title, impact, started_at, updates }: PublishedAnnouncement): Alert[] {
  return updates.slice(0, 1).map(({ at, status, message }) => ({
    kind: "announcement",
    incident: id,
    monitor: "",
    displayName: title,
    reason: truncate(messageText(message), QUOTED_LENGTH),
    announcement: { status, impact },
    startedAt: Date.parse(started_at),
    at: Date.parse(at),
  }));
}

export function advanceAnnouncements(
  before: readonly SeenNotice[] = [],
  subscriptions: readonly Subscription[],
  { plan, posted, now }: { plan: StatusPlan; posted: readonly ManualIncident[]; now: number },
): { announced?: SeenNotice[]; alerts: Map<Subscription, Alert[]> } {
  const listeners = subscriptions.filter(({ getsAnnouncements }) => getsAnnouncements);
  if (listeners.length === 0) return { alerts: new Map() };

  const { seen, updated } = compareAnnouncements(before, publicAnnouncements(plan, posted, now), now);
  const alerts = (updated.length > 0 ? listeners : []).map((subscription): [Subscription, Alert[]] => {
    const rows = new Set(
      plan.monitors.filter(subscription.getsOutages).flatMap(({ name, memberOf }) => memberOf ?? name),
    );
    const wanted = updated.filter(({ monitors }) => monitors.length === 0 || monitors.some((row) => rows.has(row)));
    return [subscription, wanted.flatMap(alertsAbout)];
  });
  return { announced: seen, alerts: new Map(alerts) };
}
