import { spawn } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { atEnd } from "./cleanup";
import { ROOT } from "./tools";

export const PERCH = join(ROOT, "bin/perch.js");

/** Starts a program that is stopped when the test file ends. An undefined value in `env` unsets that variable. */
export function start(program, words, { cwd = undefined, env = {} } = {}) {
  const child = spawn(program, words, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const ended = new Promise((resolve) =>
    child
      .on("close", (code) => resolve({ code, ...output }))
      .on("error", (error) => resolve({ code: null, stdout: "", stderr: error.message })),
  );
  const stop = (signal = "SIGTERM") => (child.kill(signal), ended);
  atEnd(stop);
  return { child, output, ended, stop };
}

/** Resolves to `{ code, stdout, stderr }`. */
export const run = (program, words, options = {}) => start(program, words, options).ended;

export const perch = (words, options = {}) => run(process.execPath, [PERCH, ...words], options);

/** Calls a built handler in a process of its own. `flags` are for `node`; run-bundle.js lists the other options. */
export async function runBundle(file, env, { node = process.execPath, flags = [], ...options } = {}) {
  const words = [...flags, join(__dirname, "run-bundle.js"), file, JSON.stringify(options)];
  const { code, stdout, stderr } = await run(node, words, { env });
  if (code !== 0) throw new Error(stderr);
  return { ...JSON.parse(stdout.trimEnd().split("\n").at(-1)), output: stdout + stderr };
}

/** Polls until `probe` gives something truthy without throwing. */
export async function eventually(probe, timeoutMs = 60_000) {
  for (const end = Date.now() + timeoutMs; ; await sleep(50)) {
    try {
      const found = await probe();
      if (found) return found;
      if (Date.now() > end) throw new Error(`Never came true: ${probe}`);
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}
