// What Kuma's status pages show to the public. All else was behind its sign-in.
import type { Keys } from "../common/draft";
import type { Notes } from "../common/notes";
import type { Section } from "../common/section";
import { rowsOf, type KumaData } from "./tables";

export interface Listing {
  /** The heading that the monitor is under. */
  group?: string;
  showsTarget: boolean;
}

export interface PublicPage {
  settings: Keys;
  /** By monitor id, in the page's order. */
  listings: Map<string | undefined, Listing>;
  /** The ids of the maintenance that it announced. */
  announced: Set<string | undefined>;
}

const byWeight = (rows: Section[]): Section[] =>
  rows.toSorted((a, b) => (a.number("weight") ?? 0) - (b.number("weight") ?? 0));

/** Undefined when no monitor was public. */
export function publicPageOf({ tables }: KumaData, notes: Notes): PublicPage | undefined {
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
      if (!listings.has(id))
        listings.set(id, { group: group.text("name"), showsTarget: member.flag("send_url") ?? false });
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
  const settings = { title: first.text("title"), description: first.text("description") };
  return { settings, listings, announced: new Set(announced) };
}
