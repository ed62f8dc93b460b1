// The addresses of things on the page. The page bundles this file, so it must need nothing from Node.

export const STATUS_PATH = "status.json";
export const HISTORY_PATH = "history.json";
export const FEED_PATH = "feed.xml";
export const CALENDAR_PATH = "maintenance.ics";
export const METRICS_PATH = "metrics.txt";

/** The HTTP API serves these, at the page's own address. A token follows them in the links of subscribers' mail. */
export const SUBSCRIBE_PATH = "subscribe";
export const UNSUBSCRIBE_PATH = "unsubscribe";

/** No service's name holds a slash, so this never clashes with `#NAME`. */
export const INCIDENT_FRAGMENT = "#incident/";

/** The link to one incident, whether posted or automatic, or to one maintenance. `pageUrl` may end with a slash. */
export const incidentUrl = (pageUrl: string, id: string): string =>
  `${pageUrl.replace(/\/$/, "")}/${INCIDENT_FRAGMENT}${id}`;

/** The link to a service's row. */
export const rowUrl = (pageUrl: string, name: string): string => `${pageUrl.replace(/\/$/, "")}/#${name}`;
