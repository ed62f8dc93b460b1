import { receivePing } from "../../api-lambda/pings/receive-ping";
import { secretReader } from "../../model/aws/secrets";
import { plannedJobsOf, planStatus } from "../../model/planning/status-plan";
import { JOBS, registerJobs } from "../../model/push/jobs";
import { pingsOf } from "../../model/push/pings";
import { readDocument, updateDocument } from "../../model/storage/document";
import { configOf } from "./config";
import { memoryStore } from "./status";

export const job = (name, more = {}) => ({ name, type: "push", period_minutes: 60, grace_minutes: 10, ...more });

/** A history bucket in which these monitors were deployed at `at`, and the means to report for them. */
export async function deployedJobs(monitors, { at = Date.now(), secrets = {}, now = () => Date.now() } = {}) {
  const history = memoryStore();
  const planned = plannedJobsOf(planStatus(configOf({ monitors }), []));
  const { jobs } = await updateDocument(history, JOBS, () => ({ jobs: registerJobs([], planned, at) }));
  const named = (name) => jobs.find((each) => each.name === name);
  const log = [];
  const services = {
    history,
    readSecret: secretReader("us-east-1", secrets),
    now,
    log: { error: (line) => log.push(line) },
  };
  const request = (url, body = "", { method = "POST", headers = {} } = {}) => {
    const [path, query] = url.split("?");
    return receivePing({ method, path, query: new URLSearchParams(query), headers, body: Buffer.from(body) }, services);
  };
  return {
    history,
    services,
    log,
    request,
    tokenOf: (name) => named(name).tokens[0],
    pingsKeyOf: (name) => pingsOf(named(name)).key,
    pingsOf: (name) => readDocument(history, pingsOf(named(name))),
    ping: (name, suffix = "", body = "") => request(`/ping/${named(name).tokens[0]}${suffix}`, body),
  };
}
