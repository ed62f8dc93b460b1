// The current state as plain HTML, for visitors without JavaScript.
import { CALENDAR_PATH, FEED_PATH } from "../../model/formats/links";
import { messageHtml } from "../../model/formats/message";
import type { PublishedAnnouncement } from "../../model/formats/published";
import { wordsOf } from "../../model/languages";
import { fill, type Words } from "../../model/languages/words";
import { escapeMarkup } from "../../model/util/text";
import { shownState, type PublicView } from "./public-view";

function noticeOf({ title, impact, updates }: PublishedAnnouncement, words: Words): string {
  return `<article class="card notice"><h2>${escapeMarkup(title)}</h2><p class="muted">${words.impacts[impact]}</p><div class="prose">${messageHtml(updates[0]?.message ?? "")}</div></article>`;
}

export function summaryPage({ page, overall, monitors, announcements }: PublicView): string {
  const [title, words] = [escapeMarkup(page.title), wordsOf(page)];
  const notices = announcements.filter(({ ended_at }) => !ended_at).map((notice) => noticeOf(notice, words));
  const rows = monitors.map((service) => {
    const { status, word } = shownState(service);
    return `<tr><th scope="row">${escapeMarkup(service.monitor.displayName)}</th><td class="state ${status}">${words.states[word]}</td></tr>`;
  });
  return `<!doctype html>
<html lang="${page.language ?? "en"}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="style.css">
</head>
<body>
<header><h1>${title}</h1></header>
<main>
${page.sample ? `<p class="warning">${words.warnings.sample}</p>` : ""}
<section class="banner ${overall}"><h2>${fill(words.summary.overall, { state: words.states[overall] })}</h2></section>
${notices.join("\n")}
<table class="card plain"><caption>${words.summary.caption}</caption>
${rows.join("\n")}
</table>
</main>
<footer><p>${fill(words.summary.footer, { status: '<a href="status.json">status.json</a>' })}</p>
<p><a href="${FEED_PATH}">${words.subscribe.feed}</a> · <a href="${CALENDAR_PATH}">${words.subscribe.calendar}</a></p></footer>
</body>
</html>
`;
}
