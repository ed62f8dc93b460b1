import type { PublishedPage, Status } from "../model/formats/published";
import { fill } from "../model/languages/words";
import { byId, h, patch } from "./dom";
import { icon, STATES } from "./states";
import { subscribeButton } from "./subscribe";
import { words } from "./words";

export function showMasthead(page: PublishedPage): void {
  const { title, description, logo, links, accent_color, time_zone } = page;
  document.documentElement.style.setProperty("--accent", accent_color ?? null);
  patch(byId("masthead"), page, () => [
    h(
      "div",
      "brand",
      logo && h("img", { src: logo, alt: "" }),
      h("div", {}, h("h1", {}, title), description && h("p", "muted", description)),
    ),
    links.length > 0 &&
      h(
        "nav",
        { "aria-label": words.page.links },
        links.map(({ label, url }) => h("a", { href: url }, label)),
      ),
    subscribeButton(page),
  ]);
  const visitor = Intl.DateTimeFormat().resolvedOptions().timeZone;
  patch(byId("zones"), time_zone, () => fill(words.page.zones, { visitor, page: time_zone }));
}

export function showInTab(status: Status, title: string): void {
  const { sign, color } = STATES[status];
  document.title = `${sign} ${words.states[status]} · ${title}`;
  const href = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(icon(status, color)))}`;
  const link = document.querySelector("link[rel=icon]");
  if (link?.getAttribute("href") !== href) link?.setAttribute("href", href);
}
