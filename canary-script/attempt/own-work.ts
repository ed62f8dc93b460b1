// While the process parses or searches one body it cannot read other sockets. That time must not count as their latency.
let spentMs = 0;

/** Like performance.now(), but it does not advance during `ownWork`. */
export function endpointClock(): number {
  return performance.now() - spentMs;
}

/** The total time that `ownWork` has taken in this process. */
export function ownWorkMs(): number {
  return spentMs;
}

/** Runs synchronous work that may be slow, and leaves its duration out of every check's latency. */
export function ownWork<T>(work: () => T): T {
  const stoppedAt = endpointClock();
  try {
    return work();
  } finally {
    spentMs = performance.now() - stoppedAt;
  }
}
