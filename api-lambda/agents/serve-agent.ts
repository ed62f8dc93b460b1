// Gives an agent its plan, and takes its runs. A token can do that for one agent, and nothing else.
import { afterCall, isContested, presenceOf } from "../../model/agents/presence";
import { AGENT_PATHS, REFUSED, type AgentReply } from "../../model/agents/protocol";
import { AGENTS } from "../../model/agents/register";
import { runKey } from "../../model/formats/run-record";
import { WINDOWS, type AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import { scopeResolver } from "../../model/notices/scope";
import { windowsFor, type AgentPlan } from "../../model/planning/agent-plan";
import { readDocument, updateDocument } from "../../model/storage/document";
import { messageOf } from "../../model/util/errors";
import { shortHash } from "../../model/util/short-hash";
import { HOUR } from "../../model/util/time";
import { isSameToken } from "../../model/util/tokens";
import { response, type ApiHandler, type ApiRequest, type ApiResponse, type ApiServices } from "../http";
import { parseUpload, recordOf, Refusal } from "./upload";

const json = (statusCode: number, body: object): ApiResponse =>
  response(statusCode, "application/json", JSON.stringify(body));

async function callerOf(
  { headers }: ApiRequest,
  { history }: ApiServices,
  plans: readonly AgentPlan[],
): Promise<AgentPlan | undefined> {
  const token = /^Bearer ([\w-]{1,200})$/i.exec(headers.authorization ?? "")?.[1];
  if (!token) return undefined;
  const { agents } = await readDocument(history, AGENTS);
  const caller = agents.find((agent) => isSameToken(agent.token, token));
  return plans.find(({ name }) => name === caller?.name);
}

/** Those that are running, or that a backlog may reach into. Titles stay here. */
async function recentWindows(plan: AgentPlan, { history, now, log }: ApiServices): Promise<AdHocWindow[]> {
  // As on AWS, maintenance that cannot be read must not stop the checks.
  const { windows } = await readDocument(history, WINDOWS).catch((error: unknown) => {
    log.error(messageOf(error));
    return WINDOWS.empty;
  });
  const monitors = plan.runs.flatMap((run) => run.monitors);
  const resolveScope = scopeResolver(
    monitors.map(({ name, previous_names }) => ({ name, previousNames: previous_names })),
  );
  const recent = windows
    .filter(({ end }) => end > now() - 2 * HOUR)
    .map(({ id, start, end, monitors: scope }) => ({ id, title: "", start, end, monitors: resolveScope(scope) }));
  return windowsFor(new Set(monitors.map(({ name }) => name)), recent);
}

async function takeUpload(
  body: Buffer,
  plan: AgentPlan,
  windows: readonly AdHocWindow[],
  { history, now }: ApiServices,
): Promise<Pick<AgentReply, "tokenInUse">> {
  const upload = parseUpload(body, plan, now());
  const caller = upload.process;
  const presence = await updateDocument(
    history,
    presenceOf(plan.name),
    (before) => afterCall(before, caller, plan, now()),
    {
      replaceCorrupt: true,
    },
  );
  if (presence.process && presence.process.id !== caller.id)
    throw new Refusal(REFUSED.tokenInUse, "a newer process has the same token");
  const record = recordOf(upload, plan, windows);
  if (record) await history.put(runKey(record), JSON.stringify(record), { contentType: "application/json" });
  return { tokenInUse: isContested(presence, plan, now()) };
}

async function serve(request: ApiRequest, services: ApiServices, plans: readonly AgentPlan[]): Promise<ApiResponse> {
  const plan = await callerOf(request, services, plans);
  if (!plan) return json(REFUSED.token, { error: "the token is not that of an agent" });
  const windows = await recentWindows(plan, services);
  const reply = (statusCode: number, more: Partial<AgentReply>): ApiResponse =>
    json(statusCode, {
      ...more,
      planVersion: shortHash(JSON.stringify(plan)),
      windows,
      time: services.now(),
    } satisfies AgentReply);
  if (request.path === AGENT_PATHS.plan) return reply(200, { plan });
  try {
    return reply(200, await takeUpload(request.body, plan, windows, services));
  } catch (error) {
    if (error instanceof Refusal) return reply(error.statusCode, { error: error.message });
    throw error;
  }
}

export const serveAgent: ApiHandler<AgentPlan[]> = (request, services, plans) =>
  serve(request, services, plans).catch((error: unknown) => {
    services.log.error(`An agent's call failed: ${messageOf(error)}`);
    return json(503, { error: "try again" });
  });
