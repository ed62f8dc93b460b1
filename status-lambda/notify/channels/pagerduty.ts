import type { ChannelOf } from "../../../model/schema/channels";
import { truncate } from "../../../model/util/text";
import { iso } from "../../../model/util/time";
import { withPath, type Driver } from "../driver";

const SUMMARY_LIMIT = 1024;
const ACTIONS = { down: "trigger", warning: "trigger", info: "acknowledge", ok: "resolve" };

export const pagerduty: Driver<ChannelOf<"pagerduty">> = {
  // About 120 events a minute for each key.
  gapMs: 500,
  tracksIncidents: true,
  mayPage: true,
  alertsPerMessage: 1,
  post({ api_url, routing_key, severity }, { project, entries: [entry], alerts: [alert], tone, links, test }) {
    const event = {
      routing_key,
      event_action: ACTIONS[tone],
      dedup_key: alert?.dedupKey ?? `${project}/${alert?.incident}`,
    };
    const payload = {
      summary: truncate(entry?.line ?? "", SUMMARY_LIMIT),
      source: project,
      severity: test ? "info" : tone === "warning" && severity !== "info" ? "warning" : severity,
      timestamp: alert && iso(alert.startedAt),
      component: alert?.monitor || undefined,
      group: alert?.group,
      custom_details: (alert?.target ?? alert?.fullReason) && { target: alert?.target, reason: alert?.fullReason },
    };
    return {
      url: withPath(api_url, "/v2/enqueue"),
      body: JSON.stringify({ ...event, payload, links: links.map(({ label, url }) => ({ href: url, text: label })) }),
    };
  },
};
