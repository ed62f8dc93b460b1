// A function's inputs: the plan in its zip, and environment variables for values that only Terraform knows.
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const PLAN_FILE = "plan.json";

export interface CanaryEnvironment {
  PERCH_HISTORY_BUCKET: string;
  /** Where the history bucket and the secrets are. */
  PERCH_HOME_REGION: string;
}

export interface StatusEnvironment extends Pick<CanaryEnvironment, "PERCH_HISTORY_BUCKET"> {
  PERCH_SITE_BUCKET: string;
  PERCH_PAGE_URL: string;
  PERCH_TOPIC_ARN: string;
  /** The HTTP API, if the stack has one. Commands find it here, in older deployments too, so the name stays. */
  PERCH_PING_URL?: string;
}

export type MailEnvironment = Pick<StatusEnvironment, "PERCH_HISTORY_BUCKET" | "PERCH_SITE_BUCKET" | "PERCH_PAGE_URL">;

export type ApiEnvironment = Pick<CanaryEnvironment, "PERCH_HISTORY_BUCKET">;

export function setting(name: keyof CanaryEnvironment | keyof StatusEnvironment): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set. Deploy the stack again.`);
  return value;
}

export function readPlan<Plan>(folder: string): Plan {
  return JSON.parse(readFileSync(join(folder, PLAN_FILE), "utf8")) as Plan;
}

/** The SDK would wait for ever on a stalled connection. With these it gives up and tries again. */
export function sdkTimeouts(requestTimeout: number): { requestHandler: Record<string, number | boolean> } {
  return {
    requestHandler: { connectionTimeout: Math.min(requestTimeout, 3000), requestTimeout, throwOnRequestTimeout: true },
  };
}
