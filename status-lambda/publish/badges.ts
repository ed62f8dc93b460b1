import type { Status } from "../../model/formats/published";
import { sum } from "../../model/util/collections";
import { escapeMarkup } from "../../model/util/text";
import { shownState, type PublicService } from "./public-view";

/** Each is dark enough for white text. */
const COLORS: Record<Status, string> = {
  operational: "1a7f37",
  degraded: "9a6700",
  outage: "cf222e",
  maintenance: "0969da",
  unknown: "6e7781",
};

interface Badge {
  label: string;
  message: string;
  color: string;
}

/** An estimate for Verdana at 11 pixels. textLength makes the text fit it, whatever font is used. */
function widthOf(text: string): number {
  const widths = [...text].map((character) =>
    /[iljI.,:;'|! ]/.test(character)
      ? 3.7
      : /[mwMW%@]|[^\0-\u2e7f]/u.test(character)
        ? 11
        : /[A-Z]/.test(character)
          ? 7.7
          : 6.6,
  );
  return Math.round(sum(widths));
}

function svg({ label, message, color }: Badge): string {
  const [left, right] = [widthOf(label) + 12, widthOf(message) + 12];
  const name = escapeMarkup(`${label}: ${message}`);
  const text = (content: string, start: number, width: number): string =>
    `<text x="${start + 6}" y="14" textLength="${width - 12}">${escapeMarkup(content)}</text>`;
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${left + right}" height="20" role="img" aria-label="${name}"><title>${name}</title>` +
    `<clipPath id="round"><rect width="${left + right}" height="20" rx="3"/></clipPath>` +
    `<g clip-path="url(#round)"><rect width="${left}" height="20" fill="#444d56"/><rect x="${left}" width="${right}" height="20" fill="#${color}"/></g>` +
    `<g fill="#fff" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">${text(label, 0, left)}${text(message, left, right)}</g></svg>\n`
  );
}

function uptimeBadge(uptime: number | null): Badge {
  const level = uptime === null ? "unknown" : uptime >= 99.9 ? "operational" : uptime >= 99 ? "degraded" : "outage";
  return { label: "uptime 30d", message: uptime === null ? "no data" : `${uptime}%`, color: COLORS[level] };
}

/** A name has no dot, so one monitor's files never collide with another's. The JSON is shields.io's endpoint format. */
export function badgeFiles(service: PublicService): [path: string, content: string][] {
  const [{ name, displayName }, { status, word }] = [service.monitor, shownState(service)];
  const badges: [string, Badge][] = [
    [name, { label: displayName, message: word, color: COLORS[status] }],
    [`${name}.uptime`, uptimeBadge(service.badgeUptime)],
  ];
  return badges.flatMap(([stem, badge]): [string, string][] => [
    [`badges/${stem}.svg`, svg(badge)],
    [`badges/${stem}.json`, JSON.stringify({ schemaVersion: 1, ...badge })],
  ]);
}
