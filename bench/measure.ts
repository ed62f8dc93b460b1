import { spawn, type ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Config } from "../model/config/config";
import { validateConfig } from "../model/config/validate";

/** As an installed Perch runs it. In a checkout, bin/perch.js first looks for changed sources. */
export const PERCH = join(__dirname, "../dist/cli/main.js");
export const ROUNDS = 5;

/** One line of the report. */
export type Row = [work: string, measured: string, target: string];

export const scratch = mkdtempSync(join(tmpdir(), "perch-bench-"));
const children = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of children) child.kill();
  rmSync(scratch, { recursive: true, force: true });
});

export function scratchFile(name: string, content: unknown): string {
  writeFileSync(join(scratch, name), typeof content === "string" ? content : JSON.stringify(content));
  return join(scratch, name);
}

export const websites = (count: number): object[] =>
  Array.from({ length: count }, (_, index) => ({ name: `m${index}`, url: `http://127.0.0.1/${index}`, alarm: false }));

export const configFrom = (values: object): Config => validateConfig(values, { source: "bench", baseDir: scratch });

/** The environment that sends every AWS call of a process to a stand-in. */
export const awsAt = (url: string): NodeJS.ProcessEnv => ({
  AWS_ENDPOINT_URL: url,
  AWS_REGION: "us-east-1",
  AWS_ACCESS_KEY_ID: "made-up",
  AWS_SECRET_ACCESS_KEY: "made-up",
  AWS_EC2_METADATA_DISABLED: "true",
});

/** Starts a program that ends with the benchmark. */
export function startProgram(program: string, words: string[]): ChildProcess {
  const child = spawn(program, words, { stdio: ["ignore", "pipe", "ignore"] });
  children.add(child);
  return child;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);
export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;

export interface Cost {
  ms: number;
  /** User and system time of every thread. */
  cpuMs: number;
}

export interface Timed extends Cost {
  peakMb: number;
  stdout: string;
}

// On Linux a process inherits its parent's maxRSS, so the peak is read from /proc where that exists.
const USAGE_REPORTER = scratchFile(
  "usage.js",
  `const fs = require("node:fs");
  process.on("exit", () => {
    const usage = process.resourceUsage();
    const status = fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "";
    fs.writeSync(3, JSON.stringify({ ...usage, maxRSS: Number(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? usage.maxRSS) }));
  });`,
);

/** The process is stopped for `stoppedMs` of every `periodMs`, which is how Lambda shares out a core. */
export interface Throttle {
  stoppedMs: number;
  periodMs: number;
}

function applyThrottle(child: ChildProcess, { stoppedMs, periodMs }: Throttle): void {
  const timer = setInterval(() => {
    child.kill("SIGSTOP");
    setTimeout(() => child.kill("SIGCONT"), stoppedMs);
  }, periodMs);
  child.on("exit", () => clearInterval(timer));
}

/** Those that Lambda's runtime starts Node with. Without them the heap grows by this machine's memory. */
export function heapLimitsOf(memoryMb: number): string[] {
  const youngMb = Math.floor(memoryMb / 10);
  return [`--max-semi-space-size=${Math.floor(youngMb / 2)}`, `--max-old-space-size=${memoryMb - youngMb}`];
}

/** Times a whole Node process, from start to exit, and throws unless it succeeds. */
export function timeNode(words: string[], env: NodeJS.ProcessEnv = {}, throttle?: Throttle): Promise<Timed> {
  const started = performance.now();
  // An inherited bundle of extra certificates would be parsed at every start, which is the machine's cost and not Perch's.
  const child = spawn(process.execPath, ["--require", USAGE_REPORTER, ...words], {
    cwd: scratch,
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: ["ignore", "pipe", "inherit", "pipe"],
  });
  if (throttle) applyThrottle(child, throttle);
  let [stdout, usage] = ["", ""];
  child.stdout?.on("data", (piece) => (stdout += piece));
  child.stdio[3]?.on("data", (piece) => (usage += piece));
  return new Promise((resolve, reject) =>
    child.on("close", (code) => {
      if (code !== 0) return reject(new Error(`${words.join(" ")} exited with ${code}`));
      const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(usage) as NodeJS.ResourceUsage;
      const cpuMs = (userCPUTime + systemCPUTime) / 1000;
      resolve({ ms: performance.now() - started, cpuMs, peakMb: maxRSS / 1024, stdout });
    }),
  );
}

export async function repeat<T>(times: number, work: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await work());
  return results;
}
