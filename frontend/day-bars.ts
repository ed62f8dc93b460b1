// A bar for each day. The strip is a single tab stop, and the arrow keys move along it.
// Pointing at a bar shows its figures, and pressing it leads to its incidents.
import type { PublishedDay } from "../model/formats/published";
import { barKindOf, SHOWN_DAYS } from "../model/formats/status-words";
import { fill } from "../model/languages/words";
import { h, patch } from "./dom";
import { duration, formats, percent } from "./format";
import { words } from "./words";

const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -7,
  PageUp: 7,
  Home: -SHOWN_DAYS,
  End: SHOWN_DAYS,
};

export function describeDay(day: PublishedDay): string[] {
  const { days } = words;
  if (day === null) return [days.noData];
  if (day === 100) return [fill(days.uptime, { percent: percent(day) }), days.noOutages];
  const { uptime, outages, down_seconds, degraded_seconds, maintenance_seconds, excluded_seconds } = day;
  return [
    uptime === null ? days.notChecked : fill(days.uptime, { percent: percent(uptime) }),
    down_seconds === 0
      ? days.noOutages
      : fill(outages > 0 ? days.outages : days.down, { count: outages, duration: duration(down_seconds) }),
    ...(degraded_seconds > 0 ? [fill(days.degraded, { duration: duration(degraded_seconds) })] : []),
    ...(maintenance_seconds > 0 ? [fill(days.maintenance, { duration: duration(maintenance_seconds) })] : []),
    ...(excluded_seconds ? [fill(days.excluded, { duration: duration(excluded_seconds) })] : []),
  ];
}

// A finger never leaves a bar as a mouse does, so its tip goes with the next touch or scroll.
let hideTouchedTip: (() => void) | undefined;
for (const type of ["pointerdown", "scroll"]) {
  const hide = (): void => {
    hideTouchedTip?.();
    hideTouchedTip = undefined;
  };
  addEventListener(type, hide, { capture: true, passive: true });
}

// Hundreds of monitors would be tens of thousands of bars, so a strip is drawn only once it is near the screen.
const drawWhenNear = new WeakMap<Element, () => void>();
const observer = new IntersectionObserver(
  (entries) => entries.forEach(({ target, isIntersecting }) => isIntersecting && drawWhenNear.get(target)?.()),
  { rootMargin: "800px" },
);

export class DayBars {
  private readonly strip = h("div", {
    class: "bars",
    role: "slider",
    tabindex: 0,
    "aria-valuemin": 1,
    "aria-valuemax": SHOWN_DAYS,
    "aria-valuenow": SHOWN_DAYS,
  });
  private readonly tip = h("div", { class: "tip", "aria-hidden": "true", hidden: "" });
  readonly element = h("div", "history", this.strip, this.tip);
  private dates: string[] = [];
  private days: PublishedDay[] = [];
  private index = SHOWN_DAYS - 1;

  constructor(
    private drawn: boolean,
    onPress: (date: string | undefined) => void,
  ) {
    const { strip } = this;
    const hide = (): void => this.select(this.index, false);
    const point = ({ clientX, pointerType }: PointerEvent): void => {
      const { left, width } = strip.getBoundingClientRect();
      this.select(Math.floor(((clientX - left) / width) * SHOWN_DAYS));
      if (pointerType === "touch") hideTouchedTip = hide;
    };
    strip.onpointermove = strip.onpointerdown = point;
    strip.onpointerleave = ({ pointerType }) => pointerType === "touch" || hide();
    strip.onpointercancel = strip.onblur = hide;
    strip.onfocus = () => strip.matches(":focus-visible") && this.select(this.index);
    strip.onclick = () => onPress(this.dates[this.index]);
    strip.onkeydown = (event) => {
      const [step, presses] = [KEY_STEPS[event.key], event.key === "Enter" || event.key === " "];
      if (step || presses) event.preventDefault();
      if (step) this.select(this.index + step);
      if (presses) strip.click();
      if (event.key === "Escape") hide();
    };
    if (drawn) return;
    drawWhenNear.set(strip, () => {
      observer.unobserve(strip);
      this.drawn = true;
      this.draw();
    });
    observer.observe(strip);
  }

  update(name: string, dates: string[], days: PublishedDay[]): void {
    [this.dates, this.days] = [dates, days];
    this.strip.setAttribute("aria-label", fill(words.days.label, { name, count: SHOWN_DAYS }));
    this.draw();
  }

  focus(): void {
    this.strip.focus({ preventScroll: true });
  }

  private draw(): void {
    if (!this.drawn) return;
    const kinds = Array.from({ length: SHOWN_DAYS }, (_, index) => barKindOf(this.days[index] ?? null));
    patch(this.strip, kinds, () => kinds.map((kind) => h("i", kind)));
    this.select(this.index, !this.tip.hidden);
  }

  private select(wanted: number, showTip = true): void {
    const { strip, tip } = this;
    strip.children[this.index]?.classList.remove("chosen");
    this.index = Math.max(0, Math.min(SHOWN_DAYS - 1, wanted));
    const date = this.dates[this.index];
    const [title, lines] = [
      date ? formats.date.format(new Date(date)) : "",
      describeDay(this.days[this.index] ?? null),
    ];
    strip.setAttribute("aria-valuenow", String(this.index + 1));
    strip.setAttribute("aria-valuetext", [title, ...lines].join(". "));
    tip.hidden = !showTip;
    if (!showTip) return;
    strip.children[this.index]?.classList.add("chosen");
    tip.replaceChildren(h("b", {}, title), ...lines.map((line) => h("div", {}, line)));
    const centred = ((this.index + 0.5) / SHOWN_DAYS) * strip.offsetWidth - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(0, Math.min(strip.offsetWidth - tip.offsetWidth, centred))}px`;
  }
}
