import { HISTORY_PATH, STATUS_PATH } from "../model/formats/links";
import type { HistoryFile, StatusFile } from "../model/formats/published";
import { showBanner, type FetchFailure } from "./banner";
import { currentOf } from "./current";
import { fetchJson, now, SignedOut } from "./data";
import { byId } from "./dom";
import { linkedId, showLinkedIncident } from "./linked-incident";
import { watchFragment } from "./links";
import { showInTab, showMasthead } from "./masthead";
import { openLinkedMonitor, showMonitors } from "./monitor-list";
import { showNotices } from "./notices";
import { showPast } from "./past";

const POLL_MS = 30_000;
/** When fetches have failed for this long, the page no longer vouches for what it last heard. */
const OUT_OF_TOUCH_MS = 85_000;

const plainTitle = document.title;
let status: StatusFile | undefined;
let fetchedAt = 0;
let history: HistoryFile | undefined;
let historyTag: string | undefined;
let failure: FetchFailure | undefined;

function render(): void {
  const outOfTouch = failure === "signed-out" || (failure !== undefined && Date.now() - fetchedAt > OUT_OF_TOUCH_MS);
  const current = status && currentOf(status, history, now(), outOfTouch);
  showBanner(current, failure);
  showInTab(current?.overall_status ?? "unknown", current?.page.title ?? plainTitle);
  if (!current) return;
  const names = new Map(current.endpoints.map(({ name, display_name }) => [name, display_name]));
  const nameOf = (monitor: string): string => names.get(monitor) ?? monitor;
  showMasthead(current.page);
  showNotices(current, nameOf);
  showMonitors(current.endpoints);
  showPast(current, nameOf);
  void showLinkedIncident(current, nameOf);
}

async function fetchStatus(): Promise<FetchFailure | undefined> {
  try {
    const fetched = await fetchJson<StatusFile>(STATUS_PATH);
    // A missing file is not an error before the first run has published one.
    if (fetched === undefined && status === undefined) return undefined;
    if (!Array.isArray(fetched?.endpoints)) return "unreachable";
    [status, fetchedAt] = [fetched, Date.now()];
    return undefined;
  } catch (error) {
    return error instanceof SignedOut ? "signed-out" : "unreachable";
  }
}

async function refresh(): Promise<void> {
  const first = status === undefined;
  failure = await fetchStatus();
  render();
  if (first) openLinkedMonitor();

  if (failure || status?.history_tag === historyTag) return;
  const days = await fetchJson<HistoryFile>(HISTORY_PATH).catch(() => undefined);
  history = days ?? history;
  // Keep the fetched file's tag, not status.json's, so that a stale cached copy is fetched again.
  historyTag = days?.tag;
  render();
}

void refresh();
setInterval(refresh, POLL_MS);
watchFragment(() => {
  if (status) render();
  if (linkedId() === undefined) return openLinkedMonitor();
  scrollTo(0, 0);
  byId("linked").focus({ preventScroll: true });
});
// Timers sleep in a hidden tab, and what it last showed may have gone stale since.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  if (status) render();
  void refresh();
});
