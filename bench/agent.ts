// The exported agent: what it takes of a machine, and how soon an outage reaches chat.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { listenOnLoopback } from "../cli/local/site-server";
import { agentBundle } from "../lib/code/bundles";
import { monthlyPriceOf } from "../lib/cost/price";
import { AGENT_PATHS, type AgentReply, type Upload } from "../model/agents/protocol";
import type { Config } from "../model/config/config";
import { planAgents, type AgentPlan } from "../model/planning/agent-plan";
import { formatDollars } from "../model/util/price";
import { startEndpoints } from "./endpoints";
import { configFrom, PERCH, repeat, ROUNDS, scratch, scratchFile, seconds, startProgram, type Row } from "./measure";

const [MONITORS, INTERVAL_SECONDS] = [200, 20];
const RUNS_IN_DAY = 86_400 / INTERVAL_SECONDS;
const FILE = join(scratch, "perch-agent.cjs");

function configOf(base: string, count: number, interval_seconds: number): Config {
  const onAgent = Array.from({ length: count }, (_, index) => {
    return { name: `m${index}`, url: `${base}/${index}`, location: "home", interval_seconds };
  });
  const monitors = [{ name: "on-aws", url: base }, ...onAgent];
  return configFrom({ agents: ["home"], monitors });
}

function startAgent(url: string, token: string): ChildProcess {
  writeFileSync(FILE, agentBundle());
  const env = { PATH: process.env.PATH, PERCH_AGENT_URL: url, PERCH_AGENT_TOKEN: token };
  const agent = spawn(process.execPath, [FILE], { env, stdio: "ignore" });
  process.on("exit", () => agent.kill());
  return agent;
}

interface Reading {
  runs: number;
  cpuMs: number;
  memoryMb: number;
  peakMb: number;
}

/** Linux only. */
function usageOf({ pid }: ChildProcess): Omit<Reading, "runs"> {
  const [status, times] = ["status", "stat"].map((name) => readFileSync(`/proc/${pid}/${name}`, "utf8"));
  const megabytes = (field: string): number => Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status ?? "")?.[1]) / 1024;
  const [userTicks = NaN, systemTicks = NaN] = (times ?? "").split(" ").slice(13, 15).map(Number);
  return { cpuMs: (userTicks + systemTicks) * 10, memoryMb: megabytes("VmRSS"), peakMb: megabytes("VmHWM") };
}

/** Serves a plan to an agent until it has made so many runs, and reads its usage at each upload. */
async function readingsOver(runs: number, plan: AgentPlan): Promise<Reading[]> {
  const readings: Reading[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const reply: AgentReply = { time: Date.now(), planVersion: "1", windows: [] };
    response.end(JSON.stringify(request.url === AGENT_PATHS.plan ? { ...reply, plan } : reply));
    if (!body) return;
    const made = (JSON.parse(body) as Upload).runs;
    if (made.some(({ results }) => results.filter(({ status }) => status === "up").length < MONITORS))
      throw new Error("Not every monitor was up");
    const total = (readings.at(-1)?.runs ?? 0) + made.length;
    if (made.length > 0) readings.push({ runs: total, ...usageOf(agent) });
    if (total >= runs) server.emit("enough");
  });
  const agent = startAgent(await listenOnLoopback(server, 0), "token");
  await once(server, "enough");
  server.removeAllListeners("request");
  agent.kill("SIGKILL");
  return readings;
}

const planAt = (base: string): AgentPlan => planAgents(configOf(base, MONITORS, INTERVAL_SECONDS))[0] as AgentPlan;

/** The outage starts just after a check has passed. `perch dev` stands in for AWS, at the real intervals. */
async function timesToChat(): Promise<number[]> {
  const seen = new EventEmitter();
  let status = 200;
  const server = createServer(async (request, response) => {
    const body = await text(request);
    response.writeHead(body ? 200 : status).end();
    seen.emit(body ? "message" : "check");
  });
  const url = await listenOnLoopback(server, 0);
  process.env.PERCH_SECRET_CHAT = url;
  const config = scratchFile("agent.json", {
    agents: ["home"],
    monitors: [{ name: "wiki", url, location: "home", interval_seconds: 10, confirm_after_seconds: 5 }],
    notifications: [{ type: "slack", webhook_url: "${AWS_SSM:chat}" }],
  });
  const data = ["--config", config, "--data", join(scratch, "agent-data")];
  const dev = startProgram(process.execPath, [PERCH, "dev", ...data, "--agents", "--notify", "--port", "0"]);
  dev.stdout?.resume();
  await sleep(10_000);
  const printed = execFileSync(process.execPath, [PERCH, "agent-token", "home", ...data.slice(2), "--json"]);
  const connection = JSON.parse(String(printed)) as { url: string; token: string };
  const agent = startAgent(connection.url, connection.token);
  const times = await repeat(ROUNDS, async () => {
    await once(seen, "check");
    const start = performance.now();
    status = 503;
    await once(seen, "message");
    const ms = performance.now() - start;
    status = 200;
    await once(seen, "message");
    return ms;
  });
  for (const child of [agent, dev]) child.kill();
  return times;
}

export async function* agentRows(): AsyncGenerator<Row> {
  const { http } = await startEndpoints();
  const work = `An agent, ${MONITORS} HTTP monitors every ${INTERVAL_SECONDS} s`;
  const [first, ...later] = await readingsOver(13, planAt(http));
  const last = later.at(-1);
  if (!first || !last) throw new Error("The agent made too few uploads");
  const perCheckMs = (last.cpuMs - first.cpuMs) / ((last.runs - first.runs) * MONITORS);
  yield [
    `${work}: peak memory; CPU for a check`,
    `${last.peakMb.toFixed(0)} MB; ${perCheckMs.toFixed(1)} ms`,
    "100 MB; 5 ms",
  ];
  yield [
    "Outage to chat at worst, every 10 s with a pause of 5 s",
    seconds(Math.max(...(await timesToChat()))),
    "30 s",
  ];
  yield ["The agent's file", `${(statSync(FILE).size / 1e6).toFixed(2)} MB`, "2 MB"];
  const price = (config: Config): number => monthlyPriceOf(config).withFreeTier;
  const alone = { ...configOf(http, 0, 10), agents: [] };
  const shares = [configOf(http, 20, 10), configOf(http, MONITORS, INTERVAL_SECONDS)].map((config) =>
    formatDollars(price(config) - price(alone)),
  );
  yield [
    `Its share of the bill: 20 monitors every 10 s; ${MONITORS} every ${INTERVAL_SECONDS} s`,
    shares.join("; "),
    "$1",
  ];
}

/** A day's runs, with no pause between them and endpoints that answer at once. */
export async function* agentDayRows(): AsyncGenerator<Row> {
  const plan = planAt(`${(await startEndpoints()).http}/now`);
  const hurried = { ...plan, uploadSeconds: 1, runs: plan.runs.map((run) => ({ ...run, intervalSeconds: 0 })) };
  const readings = await readingsOver(RUNS_IN_DAY, hurried);
  const peakIn = (hour: number): string => {
    const within = readings.filter(({ runs }) => Math.ceil((runs / RUNS_IN_DAY) * 24) === hour);
    return Math.max(...within.map(({ memoryMb }) => memoryMb)).toFixed(0);
  };
  yield [
    "An agent's memory in hours 2, 12 and 24 of a day without pauses",
    `${[2, 12, 24].map(peakIn).join(", ")} MB`,
    "Flat",
  ];
}
