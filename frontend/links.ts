import { INCIDENT_FRAGMENT } from "../model/formats/links";
import { h, type Child } from "./dom";

/** On a page that was opened as https://user:password@host/, a relative address would hold the password. */
export const siteUrl = (path: string): string => new URL(path, location.origin + location.pathname).href;

export const link = (path: string, ...content: Child[]): HTMLElement => h("a", { href: siteUrl(path) }, content);

export const incidentLink = (id: string, content: Child): HTMLElement => link(INCIDENT_FRAGMENT + id, content);

/** Calls `follow` whenever the visitor goes to a fragment, even the present one. */
export function watchFragment(follow: () => void): void {
  for (const anchor of document.querySelectorAll<HTMLAnchorElement>("footer a, link[rel=alternate]"))
    anchor.href = siteUrl(anchor.getAttribute("href") ?? "");
  addEventListener("hashchange", follow);
  // The browser would load the page again for an address that differs only by the password.
  addEventListener("click", (event) => {
    const anchor = (event.target as Element).closest("a");
    if (!anchor?.href.startsWith(siteUrl("#")) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (anchor.hash === location.hash) follow();
    else location.hash = anchor.hash;
  });
}
