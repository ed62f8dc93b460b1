import { createHmac } from "node:crypto";
import type { ChannelOf } from "../../../model/schema/channels";
import { iso } from "../../../model/util/time";
import { durationOf } from "../alert-state";
import type { Driver } from "../driver";

export const webhook: Driver<ChannelOf<"webhook">> = {
  gapMs: 0,
  mayPage: true,
  hasFixedEvents: true,
  alertsPerMessage: 500,
  post({ webhook_url, signing_secret }, { id, project, title, pageUrl, alerts, sentAt, test = false }) {
    const events = alerts.map(
      ({ kind, incident, monitor, displayName, group = null, reason, startedAt, at, maintenanceMs, ...more }) => ({
        type: kind,
        incident,
        monitor: monitor || null,
        agent: more.agent,
        display_name: displayName,
        group,
        reason,
        started_at: iso(startedAt),
        ended_at: kind === "recovered" || more.announcement?.status === "resolved" ? iso(at) : null,
        duration_seconds: Math.round(durationOf({ startedAt, at, maintenanceMs }) / 1000),
        flapping: more.flapping,
        stopped: more.stopped,
        dependants: more.dependants?.map((dependant) => dependant.monitor),
        escalated: more.escalated,
        url: more.url,
        runbook: more.runbook,
        target: more.target,
        full_reason: more.fullReason,
        ack_url: more.ackUrl,
        ...more.announcement,
        message: more.acknowledgement?.message,
        until: more.acknowledgement?.until && iso(more.acknowledgement.until),
      }),
    );
    const body = JSON.stringify({ version: 1, id, project, title, page_url: pageUrl, test, events });
    // The time is signed with the body, so that a receiver can refuse a replay.
    const timestamp = String(Math.floor(sentAt / 1000));
    const signature = createHmac("sha256", signing_secret).update(`${timestamp}.${body}`).digest("hex");
    return {
      url: webhook_url,
      body,
      headers: { "X-Perch-Delivery": id, "X-Perch-Timestamp": timestamp, "X-Perch-Signature": `sha256=${signature}` },
    };
  },
};
