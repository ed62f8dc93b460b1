// The pages behind an alert's link. They have no script, and load nothing.
import { createHash } from "node:crypto";
import { MAX_ACK_MESSAGE_LENGTH, type Acknowledgement } from "../../model/alerts/acknowledgements";
import type { StoredOutage } from "../../model/alerts/open-alerts";
import { escapeMarkup } from "../../model/util/text";
import { formatDuration, MINUTE } from "../../model/util/time";
import { response, type ApiResponse } from "../http";

const OUTAGES_LISTED = 5;
const MINUTES_OFFERED = [30, 60, 240, 1440];

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.45 system-ui, sans-serif }
main { max-width: 28rem; margin: 1.5rem auto; padding: 0 .5rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; line-height: 1.2 }
ul { padding: 0; list-style: none }
li { margin: .75rem 0; padding-left: .75rem; border-left: 4px solid #d03030 }
label, select, input, button { display: block; box-sizing: border-box; width: 100%; font: inherit }
label { margin-top: 1rem }
select, input, button { min-height: 3rem; margin-top: .25rem; padding: 0 .75rem; border: 1px solid #888; border-radius: .5rem }
button { margin-top: 1.5rem; border: 0; background: #1b57c2; color: #fff; font-weight: 600 }`;

const HEADERS = {
  "content-security-policy": `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; form-action 'self'; frame-ancestors 'none'`,
  "referrer-policy": "no-referrer",
  "x-robots-tag": "noindex",
  // ntfy's web app posts from its own origin. The link itself is the only credential.
  "access-control-allow-origin": "*",
};

function page(status: number, title: string, content: string): ApiResponse {
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
<main><h1>${title}</h1>${content}</main>
</html>
`;
  return response(status, "text/html; charset=utf-8", html, HEADERS);
}

function itemOf({ name, agent, subject, latest, sentAt }: StoredOutage, now: number): string {
  const { displayName = name, group, reason = "", startedAt = sentAt } = subject ?? {};
  const label = [group, displayName].filter(Boolean).join(" / ") + (agent || displayName === name ? "" : ` [${name}]`);
  const cause = `Went down ${formatDuration(now - startedAt)} ago: ${latest?.summary ?? reason}`;
  return `<li><strong>${escapeMarkup(label)}</strong><br>${escapeMarkup(cause)}</li>`;
}

function listOf(outages: readonly StoredOutage[], now: number): string {
  const items = outages.slice(0, OUTAGES_LISTED).map((outage) => itemOf(outage, now));
  const more = outages.length - items.length;
  return `<ul>${items.join("")}${more > 0 ? `<li>and ${more} more</li>` : ""}</ul>`;
}

export const noticePage = (status: number, title: string, text: string): ApiResponse =>
  page(status, title, `<p>${text}</p>`);

export function formPage(outages: readonly StoredOutage[], now: number): ApiResponse {
  const options = MINUTES_OFFERED.map(
    (each) => `<option value="${each}">For ${formatDuration(each * MINUTE)}</option>`,
  );
  const form = `<form method="post">
<label>How long<select name="minutes"><option value="">Until it recovers</option>${options.join("")}</select></label>
<label>A note for the others (optional)<input name="message" maxlength="${MAX_ACK_MESSAGE_LENGTH}" autocomplete="off"></label>
<button>Acknowledge</button>
</form>
<p>This stops the reminders and the escalation. The status page stays as it is.</p>`;
  const title = outages.length === 1 ? "Acknowledge this alert" : `Acknowledge ${outages.length} alerts`;
  return page(200, title, listOf(outages, now) + form);
}

export function acknowledgedPage(
  outages: readonly StoredOutage[],
  { until, message }: Acknowledgement,
  now: number,
): ApiResponse {
  const span = until === undefined ? "until it recovers" : `for the next ${formatDuration(until - now)}`;
  const note = message ? `<p>Note: ${escapeMarkup(message)}</p>` : "";
  const effect = `<p>There will be no reminder and no escalation ${span}. The recovery will still be sent.</p>`;
  return page(200, "Acknowledged", listOf(outages, now) + note + effect);
}
