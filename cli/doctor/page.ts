import { statusFunctionName } from "../../model/aws/names";
import { STATUS_PATH } from "../../model/formats/links";
import type { StatusFile } from "../../model/formats/published";
import { isPaused } from "../../model/monitors/alerting";
import { sendsRequests } from "../../model/monitors/check-types";
import { codeOf, nameOf } from "../../model/util/errors";
import { openBucket } from "../aws/buckets";
import type { Deployment } from "../aws/deployment";
import { callAws } from "../aws/errors";
import { statusEnvironment } from "../aws/status-environment";
import { ago } from "../terminal";
import { fail, type Check } from "./check";

/** The config holds only the password's hash, so a private page's file is read from its bucket. */
async function statusInBucket(deployment: Deployment): Promise<Response> {
  const bucket = (await statusEnvironment(deployment)).PERCH_SITE_BUCKET;
  const site = await openBucket(deployment.homeRegion, bucket);
  const found = await callAws("s3:GetObject", `the bucket ${bucket}`, () => site.get(STATUS_PATH));
  return new Response(found?.body.toString(), { status: found ? 200 : 404 });
}

async function fetchStatus(deployment: Deployment, url: string): Promise<Response> {
  const response = await fetch(`${url}/status.json`, { signal: AbortSignal.timeout(15_000) }).catch((error: unknown) =>
    fail(
      `${url} cannot be reached (${codeOf((error as Error).cause) || nameOf(error)})`,
      "If it is your own domain, create the DNS records that the deploy printed.",
    ),
  );
  if (response.ok && deployment.config.status_page.password_hash)
    fail(`${url} is open to anyone, although the config has a password_hash`, 'Run "perch deploy".');
  return response.status === 401 ? statusInBucket(deployment) : response;
}

export const pageFresh: Check = async (deployment) => {
  const { PERCH_PAGE_URL: url } = await statusEnvironment(deployment);
  const readLog = `Read the log of the function ${statusFunctionName(deployment.config)}. If it says that the state is corrupt, run "perch rebuild".`;
  const response = await fetchStatus(deployment, url);
  const status = response.ok ? ((await response.json().catch(() => undefined)) as StatusFile | undefined) : undefined;
  if (!status?.endpoints) fail(`${url}/status.json is missing or unreadable (HTTP ${response.status})`, readLog);
  if (status.endpoints.length === 0) return `${url} lists no public monitor`;
  const { monitors, components } = deployment.config;
  const members = new Set(components.flatMap((component) => component.members));
  const shown = monitors.filter((each) => each.public || members.has(each.name));
  // A paused monitor gives the page no run to show, and nor does a job that has yet to report.
  const expectsRuns = shown.some((each) => !isPaused(each) && sendsRequests(each));
  if (!status.last_updated && !expectsRuns) return `${url} has no result to show yet`;
  if (!status.last_updated) fail(`${url} shows no run yet`, readLog);
  const updated = Date.parse(status.last_updated);
  if (Number.isNaN(updated)) fail(`${url}/status.json is unreadable`, readLog);
  if (Date.now() - updated > (status.stale_after_seconds ?? 0) * 1000)
    fail(`${url} is stale: its latest run was ${ago(updated)}`, readLog);
  return `${url}, updated ${ago(updated)}`;
};
