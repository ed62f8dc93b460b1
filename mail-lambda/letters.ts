// What each mail says, in the page's language.
import { incidentUrl, SUBSCRIBE_PATH, UNSUBSCRIBE_PATH } from "../model/formats/links";
import { stageOf } from "../model/formats/status-words";
import { wordsOf } from "../model/languages";
import { fill, timeInWords } from "../model/languages/words";
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import type { News } from "../model/subscribers/mailer-state";
import type { PublicPage } from "./public-page";

const LISTED_ROWS = 20;

export interface Link {
  label: string;
  url: string;
}

export interface Letter {
  heading: string;
  tone: "bad" | "good" | "neutral";
  /** Under the heading. */
  note?: string;
  /** A `message` has the format of model/formats/message.ts. */
  sections: { label?: string; message?: string }[];
  action: Link;
  footer: { text: string; links: Link[] };
  unsubscribeUrl?: string;
}

interface Context {
  plan: SubscriberPlan;
  page: PublicPage;
  pageUrl: string;
  now: number;
}

interface Story {
  /** The rows that it is about. With none it is about the whole page. */
  rows: string[];
  /** For a reader who follows these of its rows. */
  tell(followed: string[]): Omit<Letter, "footer">;
}

/** Undefined when the page no longer has it. */
export function storyOf(news: News, { plan, page, pageUrl, now }: Context): Story | undefined {
  const words = wordsOf(plan);
  const timeOf = (time: string): string => timeInWords(time, { language: plan.language, time_zone: page.timeZone });
  const view = (id?: string): Link => ({ label: words.mail.view, url: id ? incidentUrl(pageUrl, id) : `${pageUrl}/` });
  const namesOf = (rows: string[]): string => {
    const names = rows
      .slice(0, LISTED_ROWS)
      .map((name) => page.rows.get(name)?.display_name ?? name)
      .join(", ");
    return rows.length > LISTED_ROWS
      ? fill(words.incidents.andMore, { names, count: rows.length - LISTED_ROWS })
      : names;
  };
  const affects = (rows: string[]): string | undefined =>
    rows.length > 0 ? fill(words.incidents.affects, { names: namesOf(rows) }) : undefined;

  if (news.kind === "announcement") {
    const announcement = page.announcements.get(news.id);
    if (!announcement) return undefined;
    const { id, title, impact, monitors: rows, updates } = announcement;
    const found = updates.filter(({ at }) => news.updateTimes.includes(at));
    // An update whose time has been corrected since cannot be found by it.
    const told = found.length > 0 ? found : updates.slice(0, 1);
    // The present status, so that neither a late mail nor a backdated update seems to open the incident again.
    const status = updates[0]?.status ?? "investigating";
    const letter = {
      heading: `${title} (${words.updates[status]})`,
      tone: status === "resolved" ? "good" : impact === "none" ? "neutral" : "bad",
      note: [words.impacts[impact], affects(rows)].filter(Boolean).join(" · "),
      sections: told.map(({ at, status, message }) => ({ label: `${timeOf(at)} · ${words.updates[status]}`, message })),
      action: view(id),
    } as const;
    return { rows, tell: () => letter };
  }

  if (news.kind === "maintenance") {
    const window = page.maintenance.get(news.id);
    // Once it has moved on, the mail about its next stage takes this one's place.
    if (!window || stageOf(window, now) !== news.stage) return undefined;
    const { id, title, description, monitors, starts_at, ends_at } = window;
    const { maintenance: scheduled, maintenanceCompleted: completed, fromTo } = words.feed;
    const letter = {
      heading: fill({ scheduled, in_progress: words.mail.maintenanceStarted, completed }[news.stage], { title }),
      tone: news.stage === "completed" ? "good" : "neutral",
      note: affects(monitors ?? []) ?? words.incidents.affectsAll,
      sections: [{ label: fill(fromTo, { start: timeOf(starts_at), end: timeOf(ends_at) }), message: description }],
      action: view(id),
    } satisfies ReturnType<Story["tell"]>;
    return { rows: monitors ?? [], tell: () => letter };
  }

  const outages = new Map(page.outages.map((outage) => [outage.monitor, outage]));
  const isOutage = news.kind === "outage";
  // A recovery that has not lasted is not told as one. If it fails for long enough again, that is news of its own.
  const rows = news.rows.filter((name) => page.rows.has(name) && (isOutage || !outages.has(name)));
  const [one, several] = isOutage
    ? [words.oneService.outage, words.mail.severalDown]
    : [words.feed.recovered, words.mail.severalRecovered];
  const tell: Story["tell"] = (followed) => {
    const only = followed.length === 1 ? outages.get(followed[0] ?? "") : undefined;
    return {
      heading:
        followed.length === 1 ? fill(one, { name: namesOf(followed) }) : fill(several, { count: followed.length }),
      tone: isOutage ? "bad" : "good",
      note: affects(followed),
      sections: only ? [{ label: fill(words.incidents.ongoing, { time: timeOf(only.started_at) }) }] : [],
      action: view(only?.id),
    };
  };
  return rows.length > 0 ? { rows, tell } : undefined;
}

export function subscriberFooter(
  plan: SubscriberPlan,
  pageUrl: string,
  token: string,
): Pick<Letter, "footer" | "unsubscribeUrl"> {
  const words = wordsOf(plan).mail;
  const unsubscribeUrl = `${pageUrl}/${UNSUBSCRIBE_PATH}/${token}`;
  const links = [
    { label: words.subscription, url: `${pageUrl}/${SUBSCRIBE_PATH}/${token}` },
    { label: words.unsubscribe, url: unsubscribeUrl },
  ];
  return { footer: { text: fill(words.why, { title: plan.title }), links }, unsubscribeUrl };
}

export function confirmationLetter(plan: SubscriberPlan, pageUrl: string, token: string): Letter {
  const words = wordsOf(plan).mail;
  return {
    heading: words.confirmHeading,
    tone: "neutral",
    note: fill(words.asked, { title: plan.title }),
    sections: [],
    action: { label: words.confirm, url: `${pageUrl}/${SUBSCRIBE_PATH}/${token}` },
    footer: { text: words.ignore, links: [] },
  };
}
