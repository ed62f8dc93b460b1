// All that the mailer knows of incidents is in the page's published files, so it cannot tell anything else.
import { HISTORY_PATH, STATUS_PATH } from "../model/formats/links";
import type {
  HistoryFile,
  PublishedAnnouncement,
  PublishedEndpoint,
  PublishedIncident,
  PublishedMaintenance,
  StatusFile,
} from "../model/formats/published";
import type { Store } from "../model/storage/store";

export interface PublicPage {
  timeZone: string;
  rows: Map<string, PublishedEndpoint>;
  /** Open ones that the checks found. */
  outages: PublishedIncident[];
  /** The rows whose latest outage ended because checks were stopped, and not with a pass. */
  stopped: Set<string>;
  announcements: Map<string, PublishedAnnouncement>;
  maintenance: Map<string, PublishedMaintenance>;
}

/** Undefined until the page has been published. */
export async function readPublicPage(site: Pick<Store, "get">): Promise<PublicPage | undefined> {
  // They are written in the other order, so what has just ended is in one of them at least.
  const [statusObject, historyObject] = [await site.get(STATUS_PATH), await site.get(HISTORY_PATH)];
  if (!statusObject || !historyObject) return undefined;
  const status = JSON.parse(statusObject.body.toString()) as StatusFile;
  const history = JSON.parse(historyObject.body.toString()) as HistoryFile;
  const byId = <Item extends { id: string }>(items: Item[]): Map<string, Item> =>
    new Map(items.map((item) => [item.id, item]));
  const announcements = [...status.announcements, ...history.announcements];
  const latestEnded = new Map(history.incidents.toReversed().map((incident) => [incident.monitor, incident]));
  return {
    timeZone: status.page.time_zone,
    rows: new Map(status.endpoints.map((endpoint) => [endpoint.name, endpoint])),
    outages: status.incidents,
    stopped: new Set([...latestEnded].flatMap(([name, { checks_stopped }]) => (checks_stopped ? name : []))),
    // Of two copies, the one with more updates is the newer.
    announcements: byId(announcements.sort((a, b) => a.updates.length - b.updates.length)),
    maintenance: byId([...status.maintenance, ...(history.maintenance ?? [])]),
  };
}
