// An exception in a callback reaches no caller, and would end the process with every other check in it.
import { AsyncLocalStorage } from "node:async_hooks";
import type { EventEmitter } from "node:events";

/** Returns false when it is too late to take the exception. */
type Owner = (error: unknown) => boolean;
type Listener = (...values: unknown[]) => void;

const EVENTS = ["uncaughtException", "unhandledRejection"];
const owners = new AsyncLocalStorage<Owner>();
const runs = new Set<{ onStray: (error: unknown) => void }>();
let restoreListeners = (): void => undefined;

function onException(error: unknown): void {
  if (!owners.getStore()?.(error)) for (const { onStray } of runs) onStray(error);
}

/** Lambda's own listeners exit, so it is not enough to add one. Returns a function that puts them back. */
function replaceListeners(emitter: EventEmitter): () => void {
  const replaced = EVENTS.map((event) => ({ event, listeners: emitter.rawListeners(event) as Listener[] }));
  for (const event of EVENTS) emitter.removeAllListeners(event).on(event, onException);
  return () => {
    for (const { event, listeners } of replaced) {
      emitter.off(event, onException);
      for (const listener of listeners) emitter.on(event, listener);
    }
  };
}

/** Gives `owner` the uncaught exceptions of all that `work` starts. It takes effect inside `containExceptions`. */
export function ownExceptions<T>(owner: Owner, work: () => T): T {
  return owners.run(owner, work);
}

/** Keeps the process alive during `work`. An uncaught exception goes to its owner, or else to `onStray`. */
export async function containExceptions<T>(onStray: (error: unknown) => void, work: () => Promise<T>): Promise<T> {
  const run = { onStray };
  if (runs.size === 0) restoreListeners = replaceListeners(process);
  runs.add(run);
  try {
    return await work();
  } finally {
    runs.delete(run);
    if (runs.size === 0) restoreListeners();
  }
}
