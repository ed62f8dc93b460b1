// A letter as a mail, with a text part and an HTML part. It loads nothing from anywhere, and tracks nobody.
import MailComposer from "nodemailer/lib/mail-composer";
import { messageHtml, messageText } from "../model/formats/message";
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import { escapeMarkup as escape } from "../model/util/text";
import type { Letter, Link } from "./letters";

const COLORS: Record<Letter["tone"], string> = { bad: "#bf2730", good: "#17734a", neutral: "#1f5cc0" };
const MUTED = "color:#5a6270;font-size:14px";

function textOf({ heading, note, sections, action, footer }: Letter): string {
  const linkText = ({ label, url }: Link): string => `${label}:\n${url}`;
  const body = sections.flatMap(({ label, message }) => [label, message && messageText(message)]);
  const parts = [heading, note, ...body, linkText(action), `-- \n${footer.text}`, ...footer.links.map(linkText)];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

/** Mail programs drop style sheets, so each element has its own style. */
function htmlOf(
  { heading, tone, note, sections, action, footer }: Letter,
  { title, language }: SubscriberPlan,
): string {
  const muted = (text: string | undefined): string => (text ? `<p style="${MUTED}">${escape(text)}</p>` : "");
  const anchor = ({ label, url }: Link, style: string): string =>
    `<a href="${escape(url)}" style="${style}">${escape(label)}</a>`;
  const button = `display:inline-block;padding:10px 18px;border-radius:8px;background:#171b22;color:#fff;font-weight:600;text-decoration:none`;
  return `<!doctype html>
<html lang="${language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${escape(heading)}</title></head>
<body style="margin:0;padding:16px;background:#f6f7f9;color:#171b22;font:16px/1.5 -apple-system,'Segoe UI',Roboto,sans-serif;overflow-wrap:anywhere">
<div role="main" style="max-width:560px;margin:auto">
<p style="font-weight:600">${escape(title)}</p>
<div style="padding:8px 20px;border:1px solid #e2e5ea;border-top:4px solid ${COLORS[tone]};border-radius:8px;background:#fff">
<h1 style="font-size:20px;line-height:1.3">${escape(heading)}</h1>${muted(note)}
${sections.map(({ label, message = "" }) => muted(label) + messageHtml(message)).join("\n")}
<p>${anchor(action, button)}</p>
</div>
<p style="${MUTED}">${escape(footer.text)}<br>${footer.links.map((link) => anchor(link, MUTED)).join(" · ")}</p>
</div></body></html>
`;
}

export function mimeOf(letter: Letter, to: string, plan: SubscriberPlan, now: number): Promise<Buffer> {
  const { unsubscribeUrl } = letter;
  return new MailComposer({
    from: plan.from,
    to: { name: "", address: to },
    subject: `[${plan.title}] ${letter.heading}`,
    date: new Date(now),
    text: textOf(letter),
    html: htmlOf(letter, plan),
    newline: "win",
    headers: {
      "Content-Language": plan.language,
      // Keeps out-of-office replies away.
      "Auto-Submitted": "auto-generated",
      // RFC 8058. Prepared, since some providers miss a link that has been folded onto the next line.
      ...(unsubscribeUrl && {
        "List-Unsubscribe": { prepared: true, value: `<${unsubscribeUrl}>` },
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
      }),
    },
  })
    .compile()
    .build();
}
