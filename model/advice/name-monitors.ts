import { listFirst } from "../util/text";

const MAX_NAMED = 5;

/** The subject of a piece of advice, as in `monitors "a", "b"`. */
export function nameMonitors(monitors: readonly { name: string }[]): string {
  const names = monitors.map(({ name }) => `"${name}"`);
  return `${names.length === 1 ? "monitor" : "monitors"} ${listFirst(names, MAX_NAMED)}`;
}
