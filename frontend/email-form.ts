import { SUBSCRIBE_PATH } from "../model/formats/links";
import { h } from "./dom";
import { siteUrl } from "./links";
import { words } from "./words";

export function emailSection(): HTMLElement {
  const { email, emailHint, address, button: label, sent, invalid, full, later } = words.subscribe;
  const byStatus: Record<number, string> = { 200: sent, 400: invalid, 409: full };
  const field = { type: "email", name: "email", autocomplete: "email", required: "" };
  const input = h("input", { ...field, placeholder: address, "aria-label": address });
  const form = h(
    "form",
    { method: "post", action: siteUrl(SUBSCRIBE_PATH) },
    input,
    h("button", "button primary", label),
  );
  const result = h("p", { role: "status" });
  form.onsubmit = async (event) => {
    event.preventDefault();
    result.textContent = "";
    const body = new URLSearchParams({ email: input.value });
    const response = await fetch(form.action, { method: "POST", body }).catch(() => undefined);
    result.className = response?.ok ? "operational" : "outage";
    result.textContent = byStatus[response?.status ?? 0] ?? later;
  };
  return h("section", {}, h("h3", {}, email), h("p", "muted", emailHint), form, result);
}
