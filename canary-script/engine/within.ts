/** What the work gives, or undefined once the time is up. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  // One more turn of the loop lets data that has already arrived win over a timer that came due with it.
  const timeout = new Promise<undefined>((resolve) => (timer = setTimeout(() => setImmediate(resolve, undefined), ms)));
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
