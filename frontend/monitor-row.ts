import type { Service } from "./current";
import { DayBars } from "./day-bars";
import { DayPanel } from "./day-panel";
import { h, patch } from "./dom";
import { percent } from "./format";
import { MonitorPanel } from "./monitor-panel";
import { stateLabel } from "./states";
import { words } from "./words";

const PERIODS = ["24h", "7d", "30d", "90d"] as const;

/** Lives as long as its monitor is listed and is updated in place, so that a refresh keeps focus and state. */
export class MonitorRow {
  readonly element: HTMLElement;
  private readonly toggle = h("button", { type: "button", "aria-expanded": "false" });
  private readonly about = h("p", "about muted");
  private readonly uptimes = h("dl", "uptimes");
  private readonly bars: DayBars;
  private readonly day = new DayPanel(() => this.bars.focus());
  private panel: MonitorPanel | undefined;

  constructor(
    public service: Service,
    drawEagerly: boolean,
  ) {
    this.bars = new DayBars(drawEagerly, (date) => this.day.toggle(this.service, date));
    const scale = h("div", "scale muted", h("span", {}, words.list.uptime), this.uptimes);
    this.element = h(
      "li",
      { class: "monitor", "data-monitor": service.name },
      h("h3", {}, this.toggle),
      this.about,
      this.bars.element,
      scale,
      this.day.element,
    );
    this.toggle.onclick = () => {
      this.setOpen(!this.panel);
      // Keep the last opened monitor in the URL's fragment, so that the link can be shared.
      const fragment = `#${service.name}`;
      if (this.panel || location.hash === fragment)
        history.replaceState(null, "", this.panel ? fragment : location.pathname + location.search);
    };
  }

  update(service: Service): void {
    this.service = service;
    const { display_name, status, paused, description, dates, days } = service;
    const uptimes = PERIODS.map((period) => [words.periods[period], percent(service[`uptime_${period}`])]);
    patch(this.toggle, [display_name, status, paused], () => [
      h("span", "name", display_name),
      " ",
      stateLabel(status, paused && words.states.paused),
    ]);
    patch(this.about, description, () => description);
    patch(this.uptimes, uptimes, () =>
      uptimes.map(([label, figure]) => h("div", {}, h("dt", {}, label), h("dd", {}, figure))),
    );
    this.bars.update(display_name, dates, days);
    void this.day.update(service);
    void this.panel?.show(service);
  }

  reveal(): void {
    this.setOpen(true);
    this.element.scrollIntoView();
    this.toggle.focus({ preventScroll: true });
  }

  private setOpen(open: boolean): void {
    if (open === Boolean(this.panel)) return;
    this.toggle.setAttribute("aria-expanded", String(open));
    this.panel?.element.remove();
    this.panel = open ? new MonitorPanel() : undefined;
    if (!this.panel) return;
    this.element.append(this.panel.element);
    void this.panel.show(this.service);
  }
}
