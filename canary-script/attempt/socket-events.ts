// The event loop learns of all ready sockets at once, and then serves them one by one. The time that an event spends in
// that line is Perch's own delay.
import { setImmediate } from "node:timers";
import { endpointClock } from "./own-work";

/** When this turn of the event loop served its first socket. All sockets of the turn were ready by then. */
let lineFormedAt: number | undefined;

/** Call it only from a socket's event. A timer runs before the line forms, and would make latency look lower than it is. */
export function noteSocketEvent(): void {
  if (lineFormedAt !== undefined) return;
  lineFormedAt = endpointClock();
  setImmediate(() => (lineFormedAt = undefined));
}

/** When the socket at hand was ready, by `endpointClock`. More may have arrived on it since. */
export function eventTime(): number {
  return lineFormedAt ?? endpointClock();
}
