// What Kuma's status pages show to the public. All else was behind its sign-in.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { Keys } from "../common/draft";
import type { Notes } from "../common/notes";
import type { Section } from "../common/section";
import { LONG_AGO, wallTime } from "../common/windows";
import { rowsOf, type KumaData } from "./tables";

export interface Listing {
  /** The heading that the monitor is under. */
  group?: string;
  showsTarget: boolean;
  /** Its row led to an address that the owner typed, in place of the one that is checked. */
  hasOwnLink: boolean;
}

export interface PublicPage {
  settings: Keys;
  announcements: Keys[];
  /** By monitor id, in the page's order. */
  listings: Map<string | undefined, Listing>;
  /** The ids of the maintenance that it announced. */
  announced: Set<string | undefined>;
}

const byWeight = (rows: Section[]): Section[] =>
  rows.toSorted((a, b) => (a.number("weight") ?? 0) - (b.number("weight") ?? 0));

/** Kuma's own icon is not an upload. */
function logoOf(page: Section, folder: string, notes: Notes): string | undefined {
  const [icon = ""] = page.text("icon")?.split("?") ?? [];
  if (icon === "" || icon === "/icon.svg") return undefined;
  const file = join(folder, "upload", basename(icon));
  const isThere = icon.startsWith("/upload/") && existsSync(file);
  notes.add(
    "action",
    isThere
      ? "status_page.logo is a file in Kuma's folder. Copy it beside the config, and change the path."
      : `The logo is not beside the database. Copy upload/${basename(icon)} from Kuma's data folder, and set status_page.logo.`,
  );
  return isThere ? file : undefined;
}

function noteDropped(page: Section, notes: Notes): void {
  // A new page has an empty rule for body.
  if (/:/.test(page.text("custom_css") ?? "")) notes.add("dropped", "the page's custom CSS");
  if (page.has("footer_text")) notes.add("dropped", "the page's footer");
  if (page.has("google_analytics_tag_id") || page.has("analytics_id")) notes.add("dropped", "the page's analytics");
  if (page.flag("show_tags")) notes.add("differs", "Tags are now labels, which the page does not show.");
}

function announcementOf(incident: Section, notes: Notes): Keys {
  notes.add("action", "The pinned incident is now in announcements, as plain text. Remove it when it is over.");
  // Kuma stores its times in UTC.
  const at = `${(incident.text("created_date") ?? wallTime(LONG_AGO)).replace(" ", "T")}Z`;
  const title = incident.text("title");
  return { title, updates: [{ at, message: incident.text("content") ?? title }] };
}

/** Undefined when no monitor was public. */
export function publicPageOf({ tables, folder = "" }: KumaData, notes: Notes): PublicPage | undefined {
  const [groups, members] = [byWeight(rowsOf(tables, "group")), byWeight(rowsOf(tables, "monitor_group"))];
  const listings: PublicPage["listings"] = new Map();
  const pages = rowsOf(tables, "status_page").filter(
    (page) => page.flag("published") !== false && !page.has("password"),
  );
  const shown = pages.filter((page) => {
    const own = groups.filter(
      (group) => group.text("status_page_id") === page.text("id") && group.flag("public") !== false,
    );
    const rows = own.flatMap((group) =>
      members.filter((member) => member.text("group_id") === group.text("id")).map((member) => ({ group, member })),
    );
    for (const { group, member } of rows) {
      const id = member.text("monitor_id");
      const isLinked = member.flag("send_url") ?? false;
      const hasOwnLink = isLinked && member.has("custom_url");
      if (!listings.has(id))
        listings.set(id, { group: group.text("name"), showsTarget: isLinked && !hasOwnLink, hasOwnLink });
    }
    return rows.length > 0;
  });
  const [first] = shown;
  if (!first) return undefined;
  if (shown.length > 1)
    notes.add(
      "exposure",
      `Kuma's ${shown.length} status pages are now one, so a visitor to any of them sees the monitors of all.`,
    );
  for (const domain of rowsOf(tables, "status_page_cname"))
    notes.add("action", `To serve the page at ${domain.text("domain")}, set status_page_domain.`);
  const announced = rowsOf(tables, "maintenance_status_page")
    .filter((link) => pages.some((page) => page.text("id") === link.text("status_page_id")))
    .map((link) => link.text("maintenance_id"));
  const settings = {
    title: first.text("title"),
    description: first.text("description"),
    logo: logoOf(first, folder, notes),
  };
  for (const page of shown) noteDropped(page, notes);
  const announcements = rowsOf(tables, "incident")
    .filter((incident) => incident.flag("pin") && incident.flag("active") !== false)
    .filter((incident) => shown.some((page) => page.text("id") === incident.text("status_page_id")))
    .map((incident) => announcementOf(incident, notes));
  return { settings, announcements, listings, announced: new Set(announced) };
}
