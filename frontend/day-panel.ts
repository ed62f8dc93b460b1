// The incidents of one day of one service, under its bars.
import type { PublishedAnnouncement, PublishedIncident } from "../model/formats/published";
import { fill } from "../model/languages/words";
import type { Service } from "./current";
import { fetchDetails, incidentsIn, now } from "./data";
import { describeDay } from "./day-bars";
import { h, patch } from "./dom";
import { formats } from "./format";
import { incidentList, newestFirst } from "./incident-cards";
import { words } from "./words";

/** Tells whether an incident touches a date. Days are cut in the page's zone, whatever the visitor's is. */
function touches(date: string, timeZone: string): (incident: PublishedIncident | PublishedAnnouncement) => boolean {
  const format = new Intl.DateTimeFormat("en", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
  const dateOf = (time: number): string => {
    const parts = Object.fromEntries(format.formatToParts(time).map(({ type, value }) => [type, value]));
    return `${parts.year}-${parts.month}-${parts.day}`;
  };
  return ({ started_at, ended_at }) => {
    const start = Date.parse(started_at);
    return dateOf(start) <= date && date <= dateOf(Math.max(start, ended_at ? Date.parse(ended_at) - 1 : now()));
  };
}

export class DayPanel {
  readonly element = h("div", { class: "day-panel", "aria-live": "polite" });
  private date: string | undefined;

  /** `onClose` is for the focus, which would otherwise be lost with the button. */
  constructor(private readonly onClose: () => void) {}

  /** Pressing the day that is open closes it. */
  toggle(service: Service, date: string | undefined): void {
    this.date = date === this.date ? undefined : date;
    void this.update(service);
  }

  async update(service: Service): Promise<void> {
    const { date } = this;
    if (date === undefined) return patch(this.element, date, () => undefined);
    const details = await fetchDetails(service);
    if (date !== this.date) return;
    const day = service.days[service.dates.indexOf(date)] ?? null;
    const isOnDay = touches(date, service.timeZone);
    const detected = details ? incidentsIn(details).filter(isOnDay) : [];
    const all = [...service.announcements.filter(isOnDay), ...detected.sort(newestFirst)];
    const total = day === null || day === 100 ? 0 : day.outages;
    const count = detected.filter(({ excluded_reason }) => !excluded_reason).length;
    const note = !details
      ? words.panel.notLoaded
      : count < total
        ? fill(words.days.cut, { count, total })
        : all.length === 0 && words.days.noIncidents;
    patch(this.element, [date, day, all, note], () => {
      const close = h("button", {
        class: "close",
        type: "button",
        "data-key": "close",
        "aria-label": words.days.close,
      });
      close.onclick = () => {
        this.toggle(service, undefined);
        this.onClose();
      };
      return [
        h("div", "split", h("h4", {}, formats.date.format(new Date(date))), close),
        h(
          "p",
          "muted facts",
          describeDay(day).map((fact, index) => [index > 0 && " · ", h("span", {}, fact)]),
        ),
        all.length > 0 && incidentList(all),
        note && h("p", "muted", note),
      ];
    });
  }
}
