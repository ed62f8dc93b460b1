/** Resolves to the result of `work`, or to undefined after `ms`. It does not cancel the work. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  // setImmediate lets the event loop read data that has already arrived before the timeout wins.
  const timeout = new Promise<undefined>(
    (resolve) => (timer = setTimeout(() => setImmediate(resolve, undefined), Math.max(0, ms))),
  );
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
