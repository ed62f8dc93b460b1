// Remembers where each monitor was written, for problems that only planning finds. It is kept beside the config, which
// stays plain data.
import type { Config } from "../config";
import type { Place } from "./problems";

const placesByList = new WeakMap<Config["monitors"], readonly { name: string | undefined; place: Place }[]>();

export function rememberPlaces(config: Config, entries: readonly { name: string | undefined; place: Place }[]): void {
  placesByList.set(config.monitors, entries);
}

/** The file and the line of a monitor, to start a message with. */
export function whereIs({ monitors, source }: Config, name: string | undefined): string {
  const entry = placesByList.get(monitors)?.find((candidate) => candidate.name === name);
  return entry?.place.with({ label: undefined }).heading() ?? source;
}
