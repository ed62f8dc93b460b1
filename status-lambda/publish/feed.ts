// RSS 2.0. A recovery is an item of its own, because readers do not show that an old item has changed.
import { FEED_PATH, incidentUrl } from "../../model/formats/links";
import { messageHtml } from "../../model/formats/message";
import type { PublishedAnnouncement, PublishedIncident, PublishedPage } from "../../model/formats/published";
import { wordsOf } from "../../model/languages";
import { durationIn, fill, reasonIn, timeInWords, type Words } from "../../model/languages/words";
import { escapeMarkup } from "../../model/util/text";
import { SECOND } from "../../model/util/time";
import type { PublicMaintenance } from "./public-notices";
import { displayNamesOf, type PublicView } from "./public-view";
import { shareList } from "./share-list";

const MAX_ITEMS = 100;

interface Item {
  guid: string;
  /** The id of the incident or the maintenance that it links to. */
  about: string;
  title: string;
  /** Readers take a description for HTML. */
  html(): string;
  at: number;
}

const textHtml = (text: string): string => text.replace(/[&<>]/g, escapeMarkup);

function incidentItems(incident: PublishedIncident, name: string, words: Words): Item[] {
  const { id, started_at, ended_at, duration_seconds, checks_stopped, excluded_reason } = incident;
  const reason = fill(words.sentence, { text: reasonIn(words, incident.reason) });
  const item = (guid: string, title: string, text: string, at: string): Item => ({
    guid,
    about: id,
    title: fill(title, { name }),
    html: () => textHtml(text),
    at: Date.parse(at),
  });
  const opened = item(id, words.oneService.outage, reason, started_at);
  if (!ended_at) return [opened];
  const text = excluded_reason
    ? fill(words.incidents.excluded, { reason: excluded_reason })
    : `${fill(words.feed.downFor, { duration: durationIn(words, duration_seconds ?? 0) })} ${reason}`;
  return [item(`${id}-resolved`, checks_stopped ? words.feed.stopped : words.feed.recovered, text, ended_at), opened];
}

function announcementItems({ id, title, updates }: PublishedAnnouncement, words: Words): Item[] {
  return updates.map(({ at, status, message }) => ({
    guid: `${id}-${Date.parse(at)}`,
    about: id,
    title: `${title} (${words.updates[status]})`,
    html: () => messageHtml(message),
    at: Date.parse(at),
  }));
}

function maintenanceItem({ published, stage, announcedAt }: PublicMaintenance, page: PublishedPage): Item {
  const { id, title, description = "", starts_at, ends_at } = published;
  const { feed: words } = wordsOf(page);
  const html = (): string => {
    const times = fill(words.fromTo, { start: timeInWords(starts_at, page), end: timeInWords(ends_at, page) });
    return messageHtml(`${times}\n\n${description}`);
  };
  return stage === "completed"
    ? {
        guid: `${id}-completed`,
        about: id,
        title: fill(words.maintenanceCompleted, { title }),
        html,
        at: Date.parse(ends_at),
      }
    : { guid: id, about: id, title: fill(words.maintenance, { title }), html, at: announcedAt };
}

const newestFirst = (items: Item[]): Item[] => items.sort((a, b) => b.at - a.at);

/** Readers drop or hide an item that is dated in the future, or to the same second as another. */
function withDistinctDates(items: readonly Item[], now: number): Item[] {
  let previous = Math.floor(now / SECOND) + 1;
  return items.map((item) => {
    previous = Math.min(Math.floor(item.at / SECOND), previous - 1);
    return { ...item, at: previous * SECOND };
  });
}

export function feed(view: PublicView, incidents: readonly PublishedIncident[]): string {
  const { page, url } = view;
  const [words, names] = [wordsOf(page), displayNamesOf(view)];
  const kinds = [
    view.announcements.flatMap((announcement) => announcementItems(announcement, words)),
    [...view.maintenance, ...view.completedMaintenance].map((window) => maintenanceItem(window, page)),
    incidents.flatMap((incident) => incidentItems(incident, names.get(incident.monitor) ?? incident.monitor, words)),
  ];
  const items = newestFirst(shareList(kinds.map(newestFirst), MAX_ITEMS));
  const element = (name: string, text: string): string => `<${name}>${escapeMarkup(text)}</${name}>`;
  const entries = withDistinctDates(items, view.now).map(
    ({ guid, about, title, html, at }) =>
      `<item>${element("title", title)}${element("link", incidentUrl(url, about))}<guid isPermaLink="false">${guid}</guid>${element("pubDate", new Date(at).toUTCString())}${element("description", html())}</item>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom"><channel>
${element("title", page.title)}${element("link", `${url}/`)}${element("description", textHtml(page.description ?? words.feed.description))}${element("language", page.language ?? "en")}
<atom:link href="${escapeMarkup(url)}/${FEED_PATH}" rel="self" type="application/rss+xml"/>
${entries.join("")}</channel></rss>
`;
}
