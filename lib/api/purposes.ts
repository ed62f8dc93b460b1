import type { Config } from "../../model/config/config";
import { agents } from "../agents/agent-access";
import { ack } from "../alerting/ack-access";
import { pings } from "../push/ping-access";
import { subscriptions } from "../subscribers/subscription-access";
import type { ApiPurpose } from "./purpose";

/** By the purpose's folder in api-lambda/, whose handler.ts is its function. The name is a Terraform address too. */
export const API_PURPOSES = {
  pings,
  agents,
  subscriptions,
  ack,
} satisfies Record<string, ApiPurpose>;

export type PurposeName = keyof typeof API_PURPOSES;

export const PURPOSE_NAMES = Object.keys(API_PURPOSES) as PurposeName[];

export const purposesOf = (config: Config): PurposeName[] =>
  PURPOSE_NAMES.filter((name) => API_PURPOSES[name].isNeeded(config));
