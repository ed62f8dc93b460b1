// Statuspage's public API, so that widgets and aggregators made for it work.
import { incidentUrl } from "../../model/formats/links";
import type { PublishedIncident, Status, UpdateStatus } from "../../model/formats/published";
import { compareText, groupBy } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { iso } from "../../model/util/time";
import { lastChangeOf } from "../history/incidents";
import type { PublicMaintenance } from "./public-notices";
import { displayNamesOf, overallOf, shownState, type PublicService, type PublicView } from "./public-view";
import { shareList } from "./share-list";

const LATEST_INCIDENTS = 50;

// The format has no word for unknown, and "operational" would be a claim that we cannot make.
const COMPONENT_STATUS: Record<Status, string> = {
  operational: "operational",
  degraded: "degraded_performance",
  outage: "major_outage",
  maintenance: "under_maintenance",
  unknown: "degraded_performance",
};

const PAGE_STATUS: Record<Status, { indicator: string; description: string }> = {
  operational: { indicator: "none", description: "All Systems Operational" },
  degraded: { indicator: "minor", description: "Partially Degraded Service" },
  outage: { indicator: "major", description: "Partial System Outage" },
  maintenance: { indicator: "maintenance", description: "Service Under Maintenance" },
  unknown: { indicator: "minor", description: "Status Unknown" },
};

type Json = Record<string, unknown>;

/** By monitor, when its latest incident began or ended. The view has only recent incidents. */
type EarlierChanges = ReadonlyMap<string, number | undefined>;

/** An incident, an announcement or a maintenance, which all have one shape in this format. */
interface Entry {
  id: string;
  name: string;
  impact: string;
  monitors: string[];
  resolvedAt: string | null;
  /** Newest first. */
  updates: { at: string; status: UpdateStatus | PublicMaintenance["stage"]; message: string }[];
}

const allDown = (monitors: readonly PublicService[]): boolean =>
  overallOf(monitors) === "outage" &&
  monitors.map(shownState).every(({ status, paused }) => status === "outage" || paused);

const startOf = ({ updates }: Entry): string => updates.at(-1)?.at ?? "";
const newestFirst = (entries: Entry[]): Entry[] => entries.sort((a, b) => compareText(startOf(b), startOf(a)));
const openFirst = (entries: Entry[]): Entry[] =>
  entries.toSorted((a, b) => Number(a.resolvedAt !== null) - Number(b.resolvedAt !== null));

class StatuspageApi {
  private readonly pageId: string;
  private readonly components = new Map<string, Json>();

  constructor(
    private readonly view: PublicView,
    private readonly incidents: readonly PublishedIncident[],
    private readonly earlierChanges: EarlierChanges,
  ) {
    this.pageId = shortHash(`page ${view.since}`);
    for (const [group, members] of groupBy(view.monitors, ({ monitor }) => monitor.group)) {
      const ids = members.map(({ monitor }) => shortHash(`monitor ${monitor.name}`));
      if (group !== undefined) {
        const worst = overallOf(members);
        const status = worst === "outage" && !allDown(members) ? "partial_outage" : COMPONENT_STATUS[worst];
        this.addComponent(`group ${group}`, members, {
          name: group,
          status,
          group: true,
          showcase: false,
          components: ids,
        });
      }
      for (const member of members) {
        const { name, displayName, description = null } = member.monitor;
        const group_id = group === undefined ? null : shortHash(`group ${group}`);
        this.addComponent(`monitor ${name}`, [member], {
          name: displayName,
          status: COMPONENT_STATUS[shownState(member).status],
          description,
          group_id,
        });
      }
    }
  }

  files(): [path: string, content: string][] {
    const { view } = this;
    const kinds = [this.written(), this.detected()];
    const entries = newestFirst(kinds.flat());
    const latest = newestFirst(shareList(kinds.map(openFirst), LATEST_INCIDENTS)).map((entry) => this.incident(entry));
    const unresolved = entries.filter(({ resolvedAt }) => !resolvedAt).map((entry) => this.incident(entry));
    const completed = view.completedMaintenance.map((window) => this.maintenance(window));
    const maintenances = view.maintenance.map((window) => this.maintenance(window));
    const components = [...this.components.values()];
    const status = allDown(view.monitors)
      ? { indicator: "critical", description: "Major System Outage" }
      : PAGE_STATUS[view.overall];
    // The latest change and not the latest run, so that these files are not written again for every run.
    const updated_at = [iso(view.since), ...entries.flatMap(({ updates }) => updates[0]?.at ?? [])].sort().at(-1);
    const page = {
      id: this.pageId,
      name: view.page.title,
      url: view.url,
      time_zone: view.page.time_zone.replace(/^UTC$/, "Etc/UTC"),
      updated_at,
    };
    const bodies = {
      status: { status },
      summary: { components, incidents: unresolved, scheduled_maintenances: maintenances, status },
      components: { components },
      incidents: { incidents: latest },
      "incidents/unresolved": { incidents: unresolved },
      "scheduled-maintenances": { scheduled_maintenances: [...maintenances, ...completed] },
      "scheduled-maintenances/upcoming": {
        scheduled_maintenances: maintenances.filter((item) => item.status === "scheduled"),
      },
      "scheduled-maintenances/active": {
        scheduled_maintenances: maintenances.filter((item) => item.status === "in_progress"),
      },
    };
    return Object.entries(bodies).map(([name, body]) => [`api/v2/${name}.json`, JSON.stringify({ page, ...body })]);
  }

  private addComponent(key: string, members: readonly PublicService[], fields: Json): void {
    const { since } = this.view;
    const changedAt = members.reduce(
      (latest, { monitor, incidents }) =>
        Math.max(latest, lastChangeOf(incidents) ?? this.earlierChanges.get(monitor.name) ?? 0),
      since,
    );
    this.components.set(key, {
      id: shortHash(key),
      created_at: iso(since),
      updated_at: iso(changedAt),
      position: this.components.size + 1,
      description: null,
      showcase: true,
      start_date: null,
      group_id: null,
      page_id: this.pageId,
      group: false,
      only_show_if_degraded: false,
      ...fields,
    });
  }

  private detected(): Entry[] {
    const names = displayNamesOf(this.view);
    return this.incidents.map(
      ({ id, monitor, reason, started_at, ended_at, checks_stopped, excluded_reason }): Entry => {
        const updates: Entry["updates"] = [{ at: started_at, status: "investigating", message: `${reason}.` }];
        const ending = checks_stopped ? "Checks were stopped." : "Checks are passing again.";
        const message = excluded_reason ? `${ending} Excluded from uptime: ${excluded_reason}` : ending;
        if (ended_at) updates.unshift({ at: ended_at, status: "resolved", message });
        return {
          id,
          name: `${names.get(monitor) ?? monitor} is down`,
          impact: excluded_reason ? "none" : "major",
          monitors: [monitor],
          resolvedAt: ended_at,
          updates,
        };
      },
    );
  }

  private written(): Entry[] {
    return this.view.announcements.map(({ id, title, impact, monitors, ended_at, updates }) => ({
      id,
      name: title,
      impact,
      monitors,
      resolvedAt: ended_at,
      updates,
    }));
  }

  private incident({ id, name, impact, monitors, resolvedAt, updates }: Entry): Json {
    const [latest, first] = [updates[0], updates.at(-1)];
    return {
      id,
      name,
      status: latest?.status,
      created_at: first?.at,
      updated_at: latest?.at,
      monitoring_at: updates.findLast(({ status }) => status === "monitoring")?.at ?? null,
      resolved_at: resolvedAt,
      impact,
      shortlink: incidentUrl(this.view.url, id),
      started_at: first?.at,
      page_id: this.pageId,
      incident_updates: updates.map(({ at, status, message }) => ({
        id: shortHash(id + at + status),
        status,
        body: message,
        incident_id: id,
        created_at: at,
        updated_at: at,
        display_at: at,
        affected_components: null,
        deliver_notifications: false,
        custom_tweet: null,
        tweet_id: null,
      })),
      components: monitors.flatMap((monitor) => this.components.get(`monitor ${monitor}`) ?? []),
    };
  }

  private maintenance({ published, stage }: PublicMaintenance): Json {
    const { id, title, description = title, monitors, starts_at, ends_at } = published;
    const { since } = this.view;
    const updates: Entry["updates"] = [
      { at: iso(Math.min(since, Date.parse(starts_at))), status: "scheduled", message: description },
    ];
    if (stage !== "scheduled") updates.unshift({ at: starts_at, status: "in_progress", message: description });
    if (stage === "completed") updates.unshift({ at: ends_at, status: stage, message: description });
    const entry = {
      id,
      name: title,
      impact: "maintenance",
      monitors: monitors ?? this.view.monitors.map(({ monitor }) => monitor.name),
      resolvedAt: stage === "completed" ? ends_at : null,
      updates,
    };
    return { ...this.incident(entry), started_at: starts_at, scheduled_for: starts_at, scheduled_until: ends_at };
  }
}

export function statuspageFiles(
  view: PublicView,
  incidents: readonly PublishedIncident[],
  earlierChanges: EarlierChanges,
): [path: string, content: string][] {
  return new StatuspageApi(view, incidents, earlierChanges).files();
}
