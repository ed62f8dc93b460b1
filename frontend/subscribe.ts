// The Subscribe button, and its dialog with a section for each way to follow the page.
import { CALENDAR_PATH, FEED_PATH } from "../model/formats/links";
import type { PublishedPage } from "../model/formats/published";
import { h } from "./dom";
import { emailSection } from "./email-form";
import { link, siteUrl } from "./links";
import { words } from "./words";

function addressSection(path: string, title: string, hint: string): HTMLElement {
  const address = h("input", { readonly: "", value: siteUrl(path), "aria-label": title });
  address.onfocus = () => address.select();
  return h("section", {}, h("h3", {}, link(path, title)), h("p", "muted", hint), address);
}

export function subscribeButton({ subscribe_by_email }: PublishedPage): HTMLElement {
  const { button: label, feed, feedHint, calendar, calendarHint } = words.subscribe;
  const sections = [
    subscribe_by_email && emailSection(),
    addressSection(FEED_PATH, feed, feedHint),
    addressSection(CALENDAR_PATH, calendar, calendarHint),
  ];
  const close = h("button", { class: "close", type: "button", "aria-label": words.days.close });
  const content = h("div", {}, h("div", "split", h("h2", {}, label), close), sections);
  const dialog = h("dialog", { class: "card", "aria-label": label }, content);
  const button = h("button", { class: "button primary", type: "button", "aria-haspopup": "dialog" }, label);
  button.onclick = () => dialog.showModal();
  // The content fills the dialog, so only a press on the backdrop has the dialog as its target.
  dialog.onclick = ({ target }) => {
    if (target === dialog || target === close) dialog.close();
  };
  return h("div", "subscribe", button, dialog);
}
