const pending = [];

/** Runs when the test file has finished, latest first. */
export function atEnd(cleanup) {
  pending.push(cleanup);
}

afterAll(async () => {
  for (const cleanup of pending.reverse()) await cleanup();
});
