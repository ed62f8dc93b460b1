// The details under an expanded monitor: response times, regions, months and incidents.
import type { EndpointDetails, PublishedRegion } from "../model/formats/published";
import { fill } from "../model/languages/words";
import type { Service } from "./current";
import { fetchDetails, now } from "./data";
import { h, patch, type Child } from "./dom";
import { formats, milliseconds, percent } from "./format";
import { incidentList, newestFirst } from "./incident-cards";
import { latencyChart, RANGES, type Range } from "./latency-chart";
import { link } from "./links";
import { stateLabel } from "./states";
import { words } from "./words";

function regionList(regions: PublishedRegion[]): Child {
  const rows = regions.map(({ region, status, latency_ms }) =>
    h(
      "li",
      "region",
      h("span", {}, region),
      h("span", "muted", latency_ms === null ? "" : milliseconds(latency_ms)),
      stateLabel(status),
    ),
  );
  return [h("h4", {}, words.panel.regions), h("ul", {}, rows)];
}

function historySection({ months, incidents, earlier_incidents }: EndpointDetails, { announcements }: Service): Child {
  const figures = months.map(({ month, uptime }) =>
    h("div", {}, h("dt", {}, formats.month.format(new Date(month))), h("dd", {}, percent(uptime))),
  );
  const isOpen = ({ ended_at }: { ended_at: string | null }): number => Number(!ended_at);
  const all = [...announcements, ...incidents].sort((a, b) => isOpen(b) - isOpen(a) || newestFirst(a, b));
  return [
    months.length > 0 && [h("h4", {}, words.panel.months), h("dl", "months", figures)],
    h("h4", {}, words.incidents.heading),
    all.length > 0 ? incidentList(all) : h("p", "muted", words.incidents.none),
    earlier_incidents && h("p", "muted", words.incidents.cut),
  ];
}

/** A job or a component has no response times. */
const hasLatency = ({ latency }: EndpointDetails): boolean => Object.values(latency).some(({ length }) => length > 0);

export class MonitorPanel {
  readonly element = h("div", "panel");
  private range: Range = "24h";
  /** Null when it could not be fetched. */
  private details: EndpointDetails | null | undefined;

  async show(service: Service): Promise<void> {
    this.draw(service);
    this.details = (await fetchDetails(service)) ?? this.details ?? null;
    this.draw(service);
  }

  private draw(service: Service): void {
    const { details, range } = this;
    const { name, regions, target, announcements } = service;
    patch(this.element, [regions, target, announcements, details === null, details, range], () => [
      !details && h("p", "empty muted", details === null ? words.panel.notLoaded : words.panel.loading),
      details &&
        hasLatency(details) && [
          h("div", "split", h("h4", {}, words.panel.responseTime), this.rangeButtons(service)),
          latencyChart(details.latency[range], range, now()),
        ],
      regions && regionList(regions),
      details && historySection(details, service),
      h(
        "p",
        "muted links",
        target && `${fill(words.panel.target, { target })} · `,
        link(`#${name}`, words.panel.link),
        " · ",
        link(`badges/${name}.svg`, words.panel.badge),
      ),
    ]);
  }

  private rangeButtons(service: Service): HTMLElement {
    const buttons = (Object.keys(RANGES) as Range[]).map((range) => {
      const button = h(
        "button",
        { type: "button", "data-key": range, "aria-pressed": String(range === this.range) },
        words.periods[range],
      );
      button.onclick = () => {
        this.range = range;
        this.draw(service);
      };
      return button;
    });
    return h("div", { class: "ranges", role: "group", "aria-label": words.panel.period }, buttons);
  }
}
