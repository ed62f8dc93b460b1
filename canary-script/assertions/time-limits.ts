// Time limits for regexes and JSONPaths. On some inputs they run almost for ever, which would block every other check.
import { setTimeout as sleep } from "node:timers/promises";
import { createContext, Script, type Context } from "node:vm";
import { Worker } from "node:worker_threads";
import { codeOf, nameOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { isTimingExactly, ownWork } from "../attempt/stopwatch";
import { Semaphore } from "../attempt/semaphore";
import { CheckFailure } from "../attempt/verdict";

/** Work that takes no longer than this disturbs no other check. */
const BRIEF_MS = 15;
const POLL_MS = 20;
// Source text, because both this thread and a worker run it.
const MATCH_SOURCE = `({ pattern, texts }) => {
  const regex = new RegExp(pattern);
  let count = 0, first;
  for (const text of texts) {
    const match = regex.exec(text);
    if (match && count++ === 0) first = [...match];
  }
  return { count, first };
}`;
const WORKER_SOURCE = `
  const { parentPort, workerData } = require("node:worker_threads");
  parentPort.postMessage((${MATCH_SOURCE})(workerData));`;

interface Search {
  pattern: string;
  texts: readonly string[];
}

interface Matches {
  /** How many of the texts match. */
  count: number;
  /** The first match and its groups. */
  first?: (string | undefined)[];
}

const workers = new Semaphore(2);
const matchInline = new Script(MATCH_SOURCE).runInThisContext() as (search: Search) => Matches;
let sandbox: { context: Context; script: Script } | undefined;

/** Runs synchronous work, and gives undefined if it had to be interrupted. */
function withinMs<T>(timeoutMs: number, work: () => T): { value: T } | undefined {
  const { context, script } = (sandbox ??= { context: createContext({}), script: new Script("work()") });
  context.work = work;
  try {
    return { value: ownWork(() => script.runInContext(context, { timeout: Math.max(1, Math.round(timeoutMs)) }) as T) };
  } catch (error) {
    if (codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}

/** For work that cannot move to a worker. Gives undefined if it takes longer than `maxMs` or the attempt has left. */
export async function runBlocking<T>(
  maxMs: number,
  attempt: Attempt,
  work: () => T,
): Promise<{ value: T } | undefined> {
  const brief = withinMs(BRIEF_MS, work);
  if (brief) return brief;
  const giveUpAt = performance.now() + attempt.remainingMs;
  await attempt.untimed(async () => {
    while (isTimingExactly() && performance.now() < giveUpAt) await attempt.race(sleep(POLL_MS));
  });
  return withinMs(Math.min(maxMs, attempt.remainingMs), work);
}

const SIMPLIFY = { nextStep: "Simplify the regex." };

async function matchInWorker(search: Search, attempt: Attempt): Promise<Matches> {
  const release = await attempt.untimed(() => workers.acquire());
  try {
    attempt.enter("matching a regex that backtracks too much", "content");
    const worker = new Worker(WORKER_SOURCE, { eval: true, workerData: search, execArgv: [] });
    const matches = new Promise<Matches>((resolve, reject) => worker.once("message", resolve).once("error", reject));
    return await attempt.race(matches).finally(() => void worker.terminate());
  } finally {
    release();
  }
}

/** Matches on the main thread if that is quick, and otherwise in a worker that is stopped at the attempt's deadline. */
export async function matchRegex(pattern: string, texts: readonly string[], attempt: Attempt): Promise<Matches> {
  const search = { pattern, texts };
  try {
    return withinMs(BRIEF_MS, () => matchInline(search))?.value ?? (await matchInWorker(search, attempt));
  } catch (error) {
    if (nameOf(error) === "RangeError")
      throw new CheckFailure("content", "a regex backtracks too much on this text", SIMPLIFY);
    // The same text would take as long again, so the timeout is rethrown as a failure that is not retried.
    throw error instanceof CheckFailure ? new CheckFailure(error.kind, error.message, SIMPLIFY) : error;
  }
}
