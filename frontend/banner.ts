import type { Status } from "../model/formats/published";
import { fill } from "../model/languages/words";
import type { Current } from "./current";
import { byId, h, patch } from "./dom";
import { duration, timeElement } from "./format";
import { icon } from "./states";
import { words } from "./words";

/** Why the latest fetch did not work. */
export type FetchFailure = "unreachable" | "signed-out";

const { banner, warnings } = words;

function headline({ overall_status: overall, endpoints, last_updated }: Current): string {
  if (overall === "operational") return banner.operational;
  if (overall === "maintenance") return endpoints.every(({ paused }) => paused) ? banner.paused : banner.maintenance;
  if (overall === "unknown") {
    if (endpoints.length === 0) return banner.empty;
    if (last_updated === null) return banner.waiting;
    if (endpoints.every(({ status, paused }) => status === "unknown" || paused)) return banner.unknown;
  }
  const [first, ...others] = endpoints.filter(({ status }) => status === overall);
  if (!first) return overall === "outage" ? banner.disruption : banner.degraded;
  return others.length === 0
    ? fill(words.oneService[overall], { name: first.display_name })
    : fill(words.someServices[overall], { count: others.length + 1, total: endpoints.length });
}

function lastUpdated(time: string, now: number): string {
  const seconds = (now - Date.parse(time)) / 1000;
  return seconds < 60 ? banner.updatedNow : fill(banner.updated, { age: duration(seconds) });
}

function signInWarning(): HTMLElement {
  const button = h("button", { class: "button", type: "button" }, warnings.signIn);
  button.onclick = () => location.reload();
  return h("p", "warning split", warnings.signedOut, " ", button);
}

// Screen readers announce the banner when it changes, and should not do so every time that a minute passes.
const updated = h("p", { "aria-live": "off" });

export function showBanner(current: Current | undefined, failure: FetchFailure | undefined): void {
  const status: Status = current?.overall_status ?? "unknown";
  const text = current ? headline(current) : failure ? banner.notLoaded : banner.waiting;
  patch(byId("banner"), [status, text], () =>
    h("section", `banner ${status}`, icon(status), h("div", {}, h("h2", {}, text), updated)),
  );

  const last = current?.last_updated;
  const age = current && last ? lastUpdated(last, current.now) : undefined;
  patch(updated, [last, age], () => (last ? [age, " ", timeElement(last)] : banner.refreshes));

  const texts = [
    current?.page.sample && warnings.sample,
    failure === "unreachable" && warnings.fetchFailed,
    current?.stale && warnings.stale,
  ];
  patch(byId("warnings"), [texts, failure], () => [
    failure === "signed-out" && signInWarning(),
    texts.map((warning) => warning && h("p", "warning", warning)),
  ]);
}
