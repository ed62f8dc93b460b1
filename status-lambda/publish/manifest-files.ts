// Every published file but status.json and history.json. Most runs change none of these, and so render none.
import { CALENDAR_PATH, FEED_PATH } from "../../model/formats/links";
import { shortHash } from "../../model/util/short-hash";
import type { Digests } from "../state/digests";
import { badgeFiles } from "./badges";
import { calendarFile } from "./calendar-file";
import { feed } from "./feed";
import { detailsFile, detailsFileMembers, type MonitorPasts } from "./page-data";
import { latestIncidents, type PublicView } from "./public-view";
import { statuspageFiles } from "./statuspage";
import { summaryPage } from "./summary-page";

/** The folders that hold a file for each monitor, or for each few. */
export const PER_MONITOR_FOLDERS = ["badges/", "details/"];

export const isPerMonitor = (path: string): boolean => PER_MONITOR_FOLDERS.some((folder) => path.startsWith(folder));

/** A hash of all that these files are made from. The checkpoint's id stands for the config and the digests. */
export function fingerprintOf(
  { now, runs, monitors, ...rest }: PublicView,
  checkpointId: string,
  planHash: string,
): string {
  const shown = monitors.map(({ status, badgeUptime, incidents, firstLatency }) => [
    status,
    badgeUptime,
    incidents,
    firstLatency,
  ]);
  return shortHash(JSON.stringify([checkpointId, planHash, rest, shown]));
}

export interface ManifestFile {
  /** Changes whenever the content does. */
  hash: string;
  content(): string | Promise<string>;
}

/** What the latest compaction left for publishing. */
export interface Past {
  checkpointId: string;
  days: Digests["days"];
  loadDetails(): Promise<Digests["details"]>;
}

/** Details are most of the work, so each is hashed by what it is made from, and rendered only when that has changed. */
function detailsFiles(view: PublicView, { checkpointId, loadDetails }: Past): [string, ManifestFile][] {
  let pasts: Promise<MonitorPasts> | undefined;
  const loadPasts = (): Promise<MonitorPasts> => (pasts ??= loadDetails().then((digest) => new Map(digest)));
  return [...detailsFileMembers(view)].map(([path, members]) => {
    const recent = members.map(({ monitor, incidents, firstLatency }) => [monitor.name, incidents, firstLatency]);
    const hash = shortHash(JSON.stringify([checkpointId, recent]));
    return [path, { hash, content: async () => detailsFile(view, members, await loadPasts()) }];
  });
}

/** By path, with the files that speak for the whole page first. */
export function manifestFiles(view: PublicView, past: Past): Map<string, ManifestFile> {
  const incidents = latestIncidents(view, past.days.closedIncidents);
  const earlierChanges = new Map(past.days.monitors.map(({ name, lastChangeAt }) => [name, lastChangeAt]));
  const ofPage: [path: string, content: string][] = [
    ["summary.html", summaryPage(view)],
    [FEED_PATH, feed(view, incidents)],
    [CALENDAR_PATH, calendarFile(view)],
    ...statuspageFiles(view, incidents, earlierChanges),
  ];
  const rendered = ([path, content]: [string, string]): [string, ManifestFile] => [
    path,
    { hash: shortHash(content), content: () => content },
  ];
  return new Map([
    ...ofPage.map(rendered),
    ...detailsFiles(view, past),
    ...view.monitors.flatMap(badgeFiles).map(rendered),
  ]);
}
