// Converts Uptime Kuma's data.
import { groupBy, unique } from "../../model/util/collections";
import { truncate } from "../../model/util/text";
import { reminderOf } from "../common/channels";
import {
  CannotImport,
  tryConvert,
  type Conversion,
  type ConvertedMonitor,
  type Draft,
  type Keys,
} from "../common/draft";
import { Notes } from "../common/notes";
import type { Section } from "../common/section";
import type { SourceVariables } from "../common/source-variables";
import { convertCheck, UPSIDE_DOWN } from "./checks";
import { dockerConverter } from "./docker";
import { convertMaintenance, isManual } from "./maintenance";
import { convertNotifications } from "./notifications";
import { publicPageOf, type PublicPage } from "./page";
import { rowsOf, type KumaData, type Tables } from "./tables";
import { intervalOf, pushKeys, waitSecondsOf } from "./timing";

const PRIVATE_PAGE = {
  backup:
    "Kuma's dashboard had a sign-in, and a backup does not say which monitors were on a status page. kuma.db does.",
  database: "Kuma's dashboard had a sign-in, and no monitor was on a published status page.",
};

const idOf = (row: Section): string | undefined => row.text("id");
const isGroup = (monitor: Section): boolean => monitor.text("type") === "group";
const isPush = (monitor: Section): boolean => monitor.text("type") === "push";

/** Looks up the active rows of a table that are linked to any of some monitors. */
function linked(tables: Tables, table: "notification" | "maintenance"): (monitors: readonly Section[]) => Section[] {
  const rows = new Map(rowsOf(tables, table).map((row) => [idOf(row), row]));
  const links = groupBy(rowsOf(tables, `monitor_${table}`), (link) => link.text("monitor_id"));
  return (monitors) => {
    const ids = monitors.flatMap((monitor) => links.get(idOf(monitor)) ?? []).map((link) => link.text(`${table}_id`));
    return unique(ids)
      .flatMap((id) => rows.get(id) ?? [])
      .filter((row) => row.flag("active") !== false);
  };
}

/** A monitor, then its group, then that group's group. */
function lineageOf(monitor: Section, byId: ReadonlyMap<string | undefined, Section>): Section[] {
  const lineage = new Set([monitor]);
  // A set visits what is added during the loop, and ignores a repeat, so a cycle of parents ends too.
  for (const member of lineage) {
    const parent = member.has("parent") ? byId.get(member.text("parent")) : undefined;
    if (parent) lineage.add(parent);
  }
  return [...lineage];
}

/** A paused group tells nobody, and hides what is in it from the groups above. Kuma goes on checking its monitors. */
function upToPausedGroup(lineage: readonly Section[]): readonly Section[] {
  const paused = lineage.findIndex((row, index) => index > 0 && row.flag("active") === false);
  return paused === -1 ? lineage : lineage.slice(0, paused);
}

/** A tag that has a value becomes "name:value". */
function labelFinder(tables: Tables): (monitor: Section) => string[] {
  const names = new Map(rowsOf(tables, "tag").map((tag) => [idOf(tag), tag.text("name")]));
  const uses = groupBy(rowsOf(tables, "monitor_tag"), (use) => use.text("monitor_id"));
  const labelOf = (use: Section): string =>
    [use.text("name") ?? names.get(use.text("tag_id")), use.text("value")].filter(Boolean).join(":").trim();
  return (monitor) => unique((uses.get(idOf(monitor)) ?? []).map((use) => truncate(labelOf(use), 100))).filter(Boolean);
}

/** Kuma never published a description, so a monitor keeps one only where the public cannot see it. */
function visibilityKeys(monitor: Section, check: Keys, page: PublicPage | undefined): Keys {
  const listing = page?.listings.get(idOf(monitor));
  if (listing?.hasOwnLink) monitor.notes.add("differs", "Its row on the page no longer has a link of its own.");
  // Kuma showed only a URL, and never the host of another kind of monitor.
  if (listing) return { show_target: (listing.showsTarget && check.url !== undefined) || undefined };
  if (page)
    monitor.notes.add("exposure", "What was on no status page was behind Kuma's sign-in, and now has public = false.");
  return { public: page ? false : undefined, description: monitor.text("description") };
}

/** Perch shows every window, so one that Kuma kept off a public page loses its words. */
function windowsOf(maintenance: Section, notes: Notes, page: PublicPage | undefined): Keys[] {
  const windows = convertMaintenance(maintenance, notes);
  if (!page || page.announced.has(idOf(maintenance)) || windows.length === 0) return windows;
  notes.add("differs", "Maintenance that was on no status page now shows there, without its title and description.");
  return windows.map(({ title, description, ...times }) => times);
}

function inPageOrder(monitors: readonly Section[], page: PublicPage | undefined): Section[] {
  const places = new Map([...(page?.listings.keys() ?? [])].map((id, index) => [id, index]));
  const placeOf = (monitor: Section): number => places.get(idOf(monitor)) ?? places.size;
  return monitors.toSorted((a, b) => placeOf(a) - placeOf(b));
}

export function convertKuma(data: KumaData, variables: SourceVariables): Conversion {
  const { tables } = data;
  const notes = new Notes().add(
    "differs",
    "A 5xx, a 429, a timeout or a network error is tried twice more within a check. retries = 0 stops that.",
  );
  const monitors = rowsOf(tables, "monitor");
  const related = { proxies: rowsOf(tables, "proxy"), dockerKeys: dockerConverter(tables) };
  const labelsOf = labelFinder(tables);
  const [notificationsOf, maintenanceOf] = [linked(tables, "notification"), linked(tables, "maintenance")];
  const byId = new Map(monitors.map((monitor) => [idOf(monitor), monitor]));
  const page = publicPageOf(data, notes);

  /** The maintenance and the notifications of a group reach everything in it. */
  function convert(monitor: Section, lineage: readonly Section[]): ConvertedMonitor {
    if (isPush(monitor) && monitor.flag("upside_down")) throw new CannotImport(UPSIDE_DOWN);
    const interval = intervalOf(monitor);
    const alerting = upToPausedGroup(lineage);
    const waitSeconds = waitSecondsOf(monitor, alerting, (row) => notificationsOf([row]).length > 0);
    const check = isPush(monitor) ? pushKeys(monitor, waitSeconds) : convertCheck(monitor, interval, related);
    const [maintenance, notifications] = [maintenanceOf(lineage), notificationsOf(alerting)];
    if (maintenance.some(isManual))
      monitor.notes.add(
        "action",
        "It was in manual maintenance, and is now paused. Remove enabled = false to resume it.",
      );
    const paused = maintenance.some(isManual) || monitor.flag("active") === false;
    const remindMinutes = reminderOf(((monitor.number("resend_interval") ?? 0) * interval) / 60, monitor.notes);
    return {
      keys: {
        ...check,
        labels: labelsOf(monitor),
        ...visibilityKeys(monitor, check, page),
        enabled: paused ? false : undefined,
        alarm: notifications.length > 0 ? undefined : false,
      },
      ...(!isPush(monitor) && { intervalSeconds: interval, waitSeconds }),
      // The flag keeps its default on types that have no host.
      watchesDomain: Boolean(
        monitor.flag("domain_expiry_notification") && (check.url ?? check.hostname ?? check.domain),
      ),
      windows: maintenance.filter((row) => !isManual(row)).flatMap((row) => windowsOf(row, monitor.notes, page)),
      ...convertNotifications(notifications, remindMinutes, monitor.notes, variables),
    };
  }

  const drafts = inPageOrder(
    monitors.filter((monitor) => !isGroup(monitor)),
    page,
  ).map((monitor): Draft => {
    const lineage = lineageOf(monitor, byId);
    const parents = lineage
      .slice(1)
      .map((parent) => parent.text("name"))
      .reverse();
    const listing = page?.listings.get(idOf(monitor));
    const identity = {
      title: monitor.text("name") ?? `monitor ${idOf(monitor)}`,
      group: listing ? listing.group : parents.join(" / "),
    };
    return tryConvert(identity, monitor.notes, () => {
      const converted = convert(monitor, lineage);
      monitor.noteUnreadable();
      return converted;
    });
  });
  for (const group of monitors.filter((monitor) => isGroup(monitor) && page?.listings.has(idOf(monitor))))
    notes.add(
      "action",
      `The page showed the group "${group.text("name")}" as one row. To show its monitors, remove their public = false.`,
    );
  if (data.lacksLog)
    notes.add(
      drafts.some(({ converted }) => converted) ? "action" : "leftOut",
      "There is no -wal file beside the database. If you copied it while Kuma ran, copy that too: it holds the latest changes.",
    );
  if (data.from === "backup")
    notes.add("action", "A backup holds no maintenance windows. To bring those too, import kuma.db.");
  return {
    tool: "Uptime Kuma",
    drafts,
    settings: { status_page: page?.settings, announcements: page?.announcements },
    privatePage: page ? undefined : PRIVATE_PAGE[data.from],
    notes,
  };
}
