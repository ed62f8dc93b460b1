import * as z from "zod";
import { pingAssertion } from "../assertions";
import { hostname } from "../fields";
import { common, withoutKeys } from "./common";
import { route, routeRules } from "./connection";

const keys = z.strictObject({
  type: z.literal("ping"),
  ...common,
  hostname: hostname.describe("The host to ping."),
  ip_version: route.ip_version,
  assertions: z.array(pingAssertion).default([]).describe("Conditions on the round trip."),
});

export const ping = keys.check(withoutKeys(["extractors"], "a ping has no response to read"), routeRules);
