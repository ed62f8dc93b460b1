// While the process parses or searches one body it reads no other socket. That time is no endpoint's.
let spentMs = 0;

/** As performance.now(), but it stands still during `ownWork`. */
export function endpointClock(): number {
  return performance.now() - spentMs;
}

/** Runs synchronous work that may be long, off the stopwatch of every check. */
export function ownWork<T>(work: () => T): T {
  const stoppedAt = endpointClock();
  try {
    return work();
  } finally {
    spentMs = performance.now() - stoppedAt;
  }
}
