// Every state has a word and a shape as well as a colour.
import type { Status } from "../model/formats/published";
import { h, svg } from "./dom";
import { words } from "./words";

const CIRCLE = "M10 1a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";

export const STATES: Record<Status, { sign: string; color: string; shape: string; mark: string }> = {
  operational: { sign: "✓", color: "#1a7f4b", shape: CIRCLE, mark: "M6 10.3l2.8 2.7 5.2-5.7" },
  degraded: {
    sign: "▲",
    color: "#b07800",
    shape: "M8.3 2.5a2 2 0 0 1 3.4 0l7.5 13a2 2 0 0 1-1.7 3h-15a2 2 0 0 1-1.7-3z",
    mark: "M10 7v4.5M10 14.9v.1",
  },
  outage: {
    sign: "✕",
    color: "#cf2f36",
    shape: "M6.3 1h7.4L19 6.3v7.4L13.7 19H6.3L1 13.7V6.3z",
    mark: "M7 7l6 6M13 7l-6 6",
  },
  maintenance: { sign: "◷", color: "#2563c9", shape: CIRCLE, mark: "M10 5.5V10l3 2" },
  unknown: {
    sign: "?",
    color: "#6b7280",
    shape: CIRCLE,
    mark: "M7.5 7.7a2.5 2.5 0 1 1 3.6 2.2c-.7.4-1.1.8-1.1 1.5M10 14.5v.1",
  },
};

export function icon(status: Status, fill = "currentColor"): SVGElement {
  const { shape, mark } = STATES[status];
  return svg(
    "svg",
    { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" },
    svg("path", { d: shape, fill }),
    svg("path", {
      d: mark,
      fill: "none",
      stroke: "#fff",
      "stroke-width": 1.9,
      "stroke-linecap": "round",
      "stroke-linejoin": "round",
    }),
  );
}

export function stateLabel(status: Status, word = words.states[status]): HTMLElement {
  return h("span", `state ${status}`, icon(status), word);
}
