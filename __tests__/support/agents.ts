import { serveAgent } from "../../api-lambda/agents/serve-agent";
import { AGENTS } from "../../model/agents/register";
import { planAgents } from "../../model/planning/agent-plan";
import { readDocument } from "../../model/storage/document";
import { website } from "./config";
import { recordAt, statusWorld, writesIn } from "./status";

export const onAgent = (name, more = {}) => website(name, { location: "home", interval_seconds: 10, ...more });

/** A run as an agent reports it. */
export function reportAt(at, statuses, more = {}) {
  const { startedAt, results } = recordAt(at, statuses);
  return { startedAt, results, intervalSeconds: 10, timeoutSeconds: 14, durationMs: 200, ...more };
}

/** A `statusWorld` that has been deployed, with the agents' API in front of its bucket. */
export async function agentWorld(values, overrides = {}) {
  const world = statusWorld({ agents: ["home"], ...values }, overrides);
  const started = world.now;
  world.tokenOf = async (name) =>
    (await readDocument(world.history, AGENTS)).agents.find((agent) => agent.name === name).token;
  world.callApi = async (path, token, body = "") => {
    const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    const request = {
      method: body ? "POST" : "GET",
      path,
      query: new URLSearchParams(),
      headers,
      body: Buffer.from(body),
    };
    let answer;
    const calls = await world.callsOf(async () => {
      answer = await serveAgent(request, world.services(), planAgents(world.config));
    });
    return { status: answer.statusCode, ...JSON.parse(answer.body), calls, written: writesIn(calls) };
  };
  /** An agent's call, and the event of the record that it leaves. */
  world.upload = async (runs = [], { agent = "home", token = undefined, ...process } = {}) => {
    const upload = { version: 1, process: { id: "first", uptimeMs: world.now - started, ...process }, runs };
    const answer = await world.callApi("/agent/runs", token ?? (await world.tokenOf(agent)), JSON.stringify(upload));
    const records = answer.written.filter((key) => key.startsWith("runs/"));
    if (records.length > 0) await world.update(records);
    return answer;
  };
  /** Moves the clock on, and hands in one run of that moment. */
  world.report = (statuses, { afterMs = 10_000, ...options } = {}) => {
    world.now += afterMs;
    return world.upload([reportAt(world.now - 500, statuses)], options);
  };
  world.deploy = (next) => (world.configure({ agents: ["home"], ...next }), world.update());
  await world.update();
  return world;
}
