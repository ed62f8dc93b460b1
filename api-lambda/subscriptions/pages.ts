// The pages behind the form and the links in mail. They are served at the status page's address, and need no script.
import { SUBSCRIBE_PATH, UNSUBSCRIBE_PATH } from "../../model/formats/links";
import { CONTENT_SECURITY_POLICY, RESPONSE_HEADERS } from "../../model/formats/site";
import { wordsOf } from "../../model/languages";
import { fill } from "../../model/languages/words";
import type { SubscriberPlan } from "../../model/planning/subscriber-plan";
import { choiceResolver } from "../../model/subscribers/choices";
import type { Subscriber } from "../../model/subscribers/list";
import { escapeMarkup as escape } from "../../model/util/text";
import { response, type ApiResponse } from "../http";

const HEADERS = {
  ...RESPONSE_HEADERS,
  "Content-Security-Policy": CONTENT_SECURITY_POLICY.replace("form-action 'none'", "form-action 'self'"),
  "X-Robots-Tag": "noindex",
};

const paragraph = (text: string): string => `<p>${escape(text)}</p>`;

const form = (path: string, fields: string, button: string): string =>
  `<form method="post" action="/${path}">${fields}<button class="button primary">${escape(button)}</button></form>`;

function page(plan: SubscriberPlan, statusCode: number, heading: string, content = ""): ApiResponse {
  const html = `<!doctype html>
<html lang="${plan.language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(`${heading} · ${plan.title}`)}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="/style.css"></head>
<body class="subscription"><header><h1>${escape(plan.title)}</h1></header>
<main><div class="card"><h2>${escape(heading)}</h2>${content}</div></main>
<footer><a href="/">${escape(wordsOf(plan).page.goHome)}</a></footer></body></html>
`;
  return response(statusCode, "text/html; charset=utf-8", html, HEADERS);
}

export const messagePage = (plan: SubscriberPlan, statusCode: number, heading: string, text: string): ApiResponse =>
  page(plan, statusCode, heading, paragraph(text));

export function addressPage(plan: SubscriberPlan, statusCode: number, text: string): ApiResponse {
  const words = wordsOf(plan).subscribe;
  const field = `<label>${escape(words.address)}<input type="email" name="email" autocomplete="email" required></label>`;
  return page(plan, statusCode, words.email, paragraph(text) + form(SUBSCRIBE_PATH, field, words.button));
}

function checkboxes(plan: SubscriberPlan, components: readonly string[] = []): string {
  const { offered } = plan.choices;
  if (offered.length < 2) return "";
  const chosen = new Set(choiceResolver(plan.choices)(components));
  const boxes = offered.map(({ name, displayName, group }) => {
    const box = `<input type="checkbox" name="components" value="${escape(name)}"${chosen.has(name) ? " checked" : ""}>`;
    return `<label>${box}<span>${escape(displayName)}${group ? ` <span class="muted">${escape(group)}</span>` : ""}</span></label>`;
  });
  return `<fieldset><legend>${escape(wordsOf(plan).mail.choose)}</legend>${boxes.join("")}</fieldset>`;
}

export function confirmPage(plan: SubscriberPlan, email: string, token: string): ApiResponse {
  const words = wordsOf(plan).mail;
  const confirm = form(`${SUBSCRIBE_PATH}/${token}`, checkboxes(plan), words.confirm);
  return page(plan, 200, words.confirmHeading, paragraph(fill(words.willGet, { email })) + confirm);
}

export function subscriptionPage(
  plan: SubscriberPlan,
  { email, token, components }: Subscriber,
  heading: string,
): ApiResponse {
  const words = wordsOf(plan).mail;
  const boxes = checkboxes(plan, components);
  const content = [
    paragraph(fill(words.gets, { email })),
    boxes && form(`${SUBSCRIBE_PATH}/${token}`, boxes, words.save),
    `<p><a href="/${UNSUBSCRIBE_PATH}/${token}">${escape(words.unsubscribe)}</a></p>`,
  ];
  return page(plan, 200, heading, content.join(""));
}

export function leavePage(plan: SubscriberPlan, email: string, token: string): ApiResponse {
  const words = wordsOf(plan).mail;
  const leave = form(`${UNSUBSCRIBE_PATH}/${token}`, "", words.unsubscribe);
  return page(plan, 200, words.unsubscribe, paragraph(fill(words.willStop, { email })) + leave);
}
