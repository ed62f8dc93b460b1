import { overallStatus, SHOWN_DAYS } from "../model/formats/status-words";
import { fill } from "../model/languages/words";
import { groupBy } from "../model/util/collections";
import type { Service } from "./current";
import { byId, h, patch } from "./dom";
import { MonitorRow } from "./monitor-row";
import { stateLabel } from "./states";
import { words } from "./words";

const MIN_MONITORS_FOR_FILTER = 10;
const ROWS_DRAWN_EAGERLY = 30;

interface Group {
  element: HTMLElement;
  summary: HTMLElement;
  rows: MonitorRow[];
}

let rows = new Map<string, MonitorRow>();
let groups: Group[] = [];

const search = h("input", { type: "search", placeholder: words.list.filter, "aria-label": words.list.filter });
const problemsOnly = h("input", { type: "checkbox" });
const nothingFound = h("p", { class: "empty muted", role: "status" });
search.oninput = problemsOnly.onchange = applyFilter;

/** Without case, accents or full-width forms, so that "zurich" finds "Zürich". */
const folded = (text: string): string =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .replaceAll("ß", "ss");

function hasProblem({ status, paused, announcements }: Service): boolean {
  return (status !== "operational" && !paused) || announcements.some(({ ended_at }) => !ended_at);
}

function applyFilter(): void {
  const wanted = folded(search.value).match(/\S+/g) ?? [];
  const matches = ({ name, display_name, group = "", description = "" }: Service): boolean =>
    wanted.every((word) => folded(`${name} ${display_name} ${group} ${description}`).includes(word));
  let anyMatches = false;
  for (const group of groups) {
    for (const { element, service } of group.rows) {
      const isMatch = matches(service);
      anyMatches ||= isMatch;
      element.hidden = !isMatch || (problemsOnly.checked && !hasProblem(service));
    }
    group.element.hidden = group.rows.every(({ element }) => element.hidden);
  }
  const isEmpty = groups.length > 0 && groups.every(({ element }) => element.hidden);
  nothingFound.textContent = !isEmpty ? "" : anyMatches ? words.list.noProblems : words.list.noMatch;
}

/** Groups come in the order of their first monitors. */
function layOut(): HTMLElement[] {
  const members = groupBy(rows.values(), ({ service }) => service.group);
  groups = [...members].map(([name, groupRows]) => {
    const summary = h("span");
    const heading = h(
      "div",
      "split heading",
      h("h2", {}, name ?? (members.size > 1 ? words.list.otherServices : words.list.services)),
      summary,
    );
    const axis = h(
      "p",
      { class: "split days muted", "aria-hidden": "true" },
      h("span", {}, fill(words.list.daysAgo, { count: SHOWN_DAYS })),
      h("span", {}, words.list.today),
    );
    const list = h(
      "ul",
      {},
      groupRows.map(({ element }) => element),
    );
    return { summary, rows: groupRows, element: h("section", {}, heading, h("div", "card", list, axis)) };
  });
  return [...groups.map(({ element }) => element), nothingFound];
}

function summarize({ summary, rows: groupRows }: Group): void {
  const checked = groupRows.map(({ service }) => service).filter(({ paused }) => !paused);
  const worst = checked.length > 0 ? overallStatus(checked) : "maintenance";
  const count = checked.filter(({ status }) => status === worst).length;
  const text = count === 0 ? words.groups.paused : fill(words.groups[worst], { count, total: checked.length });
  patch(
    summary,
    text,
    () => groupRows.length > 1 && (worst === "operational" ? h("span", "muted", text) : stateLabel(worst, text)),
  );
}

export function showMonitors(services: Service[]): void {
  rows = new Map(
    services.map((service, index) => {
      const row = rows.get(service.name) ?? new MonitorRow(service, index < ROWS_DRAWN_EAGERLY);
      row.update(service);
      return [service.name, row];
    }),
  );
  const many = services.length >= MIN_MONITORS_FOR_FILTER;
  patch(
    byId("filter"),
    many,
    () =>
      many &&
      h("div", { class: "filter", role: "search" }, search, h("label", {}, problemsOnly, words.list.problemsOnly)),
  );
  patch(
    byId("monitors"),
    services.map(({ name, group }) => [name, group]),
    layOut,
  );
  groups.forEach(summarize);
  applyFilter();
}

/** Opens the monitor named in the URL's fragment. */
export function openLinkedMonitor(): void {
  const row = rows.get(location.hash.slice(1));
  if (row?.element.hidden) {
    search.value = "";
    problemsOnly.checked = false;
    applyFilter();
  }
  row?.reveal();
}
