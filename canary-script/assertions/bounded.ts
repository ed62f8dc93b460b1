// A regex or a JSONPath can take for ever on the wrong input, and must not take the other checks with it.
import { createContext, Script, type Context } from "node:vm";
import { Worker } from "node:worker_threads";
import { codeOf } from "../../model/errors";
import type { Attempt } from "../engine/attempt";
import { Lanes } from "../engine/lanes";
import { CheckFailure } from "../engine/verdict";

const INLINE_REGEX_MS = 15;
const WORKER_SOURCE = `
  const { parentPort, workerData: { pattern, text } } = require("node:worker_threads");
  const match = new RegExp(pattern).exec(text);
  parentPort.postMessage(match && [...match]);`;

const workers = new Lanes(2);
let sandbox: { context: Context; script: Script } | undefined;

/** Runs synchronous work, and gives undefined if it had to be interrupted. */
export function withinMs<T>(timeoutMs: number, work: () => T): { value: T } | undefined {
  const { context, script } = (sandbox ??= { context: createContext({}), script: new Script("work()") });
  context.work = work;
  try {
    return { value: script.runInContext(context, { timeout: Math.max(1, Math.round(timeoutMs)) }) as T };
  } catch (error) {
    if (codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}

/** The match and its groups, or null. A slow match moves to a thread that ends with the attempt. */
export async function matchRegex(
  pattern: string,
  text: string,
  attempt: Attempt,
): Promise<(string | undefined)[] | null> {
  const quick = withinMs(INLINE_REGEX_MS, () => new RegExp(pattern).exec(text));
  if (quick) return quick.value;

  attempt.pause();
  const release = await workers.acquire();
  attempt.resume();
  try {
    attempt.enter("matching a regex that backtracks too much", "content");
    const worker = new Worker(WORKER_SOURCE, { eval: true, workerData: { pattern, text }, execArgv: [] });
    const match = new Promise<string[] | null>((resolve, reject) =>
      worker.once("message", resolve).once("error", reject),
    );
    return await attempt.race(match).finally(() => void worker.terminate());
  } catch (error) {
    // The same text would take as long again, so a retry would only hold a thread.
    throw error instanceof CheckFailure ? new CheckFailure(error.kind, error.message) : error;
  } finally {
    release();
  }
}
