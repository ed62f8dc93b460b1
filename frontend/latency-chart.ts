import type { EndpointDetails, LatencyPoint } from "../model/formats/published";
import { fill } from "../model/languages/words";
import { h, svg } from "./dom";
import { formats, milliseconds } from "./format";
import { words } from "./words";

export type Range = keyof EndpointDetails["latency"];

const HOUR_SECONDS = 3600;
export const RANGES: Record<Range, { seconds: number; bucket: number; format: Intl.DateTimeFormat }> = {
  "24h": { seconds: 24 * HOUR_SECONDS, bucket: HOUR_SECONDS, format: formats.hour },
  "7d": { seconds: 7 * 24 * HOUR_SECONDS, bucket: 6 * HOUR_SECONDS, format: formats.shortDay },
  "30d": { seconds: 30 * 24 * HOUR_SECONDS, bucket: 24 * HOUR_SECONDS, format: formats.shortDay },
};

/** A round number at or above the value, whose half is round too. */
function ceilingOf(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 10)));
  return ([1, 1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10) * power;
}

export function latencyChart(points: LatencyPoint[], range: Range, now: number): HTMLElement {
  const { seconds, bucket, format } = RANGES[range];
  const last = points.at(-1);
  if (!last) return h("p", "empty muted", words.panel.noResponses);

  const end = now / 1000;
  const start = Math.min(end - seconds, points[0]?.[0] ?? end);
  const highest = Math.max(...points.map((point) => point[2]));
  const top = ceilingOf(highest);
  const x = (time: number): number => ((Math.min(end, time + bucket / 2) - start) / (end - start)) * 100;
  // The line breaks where there is no data. "h0" draws an isolated point as a dot.
  const line = (column: 1 | 2): string =>
    points
      .map(
        (point, index) =>
          `${point[0] - (points[index - 1]?.[0] ?? 0) > bucket * 1.5 ? "M" : "L"}${x(point[0])} ${100 - (point[column] / top) * 100}h0`,
      )
      .join("");

  const cursor = svg("path", { class: "cursor" });
  const summary = fill(words.panel.chart, {
    period: words.periods[range],
    median: milliseconds(last[1]),
    p95: milliseconds(last[2]),
    highest: milliseconds(highest),
  });
  const plot = svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": summary },
    svg("path", { class: "grid", d: "M0 0h100M0 50h100M0 100h100" }),
    cursor,
    svg("path", { class: "p95", d: line(2) }),
    svg("path", { class: "median", d: line(1) }),
  );

  const legend = h("p", "legend");
  const read = (point: LatencyPoint): void =>
    legend.replaceChildren(
      h("span", "median", fill(words.panel.median, { value: milliseconds(point[1]) })),
      h("span", "p95", `p95 ${milliseconds(point[2])}`),
      h("span", "muted", fill(words.panel.from, { time: formats.moment.format(point[0] * 1000) })),
    );
  plot.onpointermove = plot.onpointerdown = ({ clientX }) => {
    const { left, width } = plot.getBoundingClientRect();
    const distance = (point: LatencyPoint): number => Math.abs(x(point[0]) - ((clientX - left) / width) * 100);
    const nearest = points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
    cursor.setAttribute("d", `M${x(nearest[0])} 0v100`);
    read(nearest);
  };
  read(last);

  const axis = (kind: string, labels: string[]): HTMLElement =>
    h(
      "div",
      { class: `axis ${kind}`, "aria-hidden": "true" },
      labels.map((text) => h("span", {}, text)),
    );
  const times = [format.format(start * 1000), format.format((start + end) * 500), words.panel.now];
  return h(
    "div",
    {},
    h("div", "chart", axis("y", [milliseconds(top), milliseconds(top / 2), "0"]), plot, axis("x", times)),
    legend,
  );
}
