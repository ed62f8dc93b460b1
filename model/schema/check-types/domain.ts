import * as z from "zod";
import { registeredNameOf } from "../../monitors/domains";
import { referencesIn } from "../../monitors/references";
import { hostname, httpUrl, rule } from "../fields";
import { common, withoutKeys } from "./common";

const keys = z.strictObject({
  type: z.literal("domain"),
  ...common,
  domain: hostname.describe("A registered name, or any name under it."),
  rdap_url: httpUrl
    .optional()
    .describe("The base URL of the registry's RDAP service. The one that IANA lists, unless set."),
});

const rules = rule<z.infer<typeof keys>>(({ domain }, refuse) => {
  if (referencesIn(domain).length === 0 && !/[/:\s]/.test(domain) && !registeredNameOf(domain))
    refuse("domain", 'give a name that can be registered, such as "example.com"');
});

export const domain = keys.check(
  rules,
  withoutKeys(["extractors", "degraded_after_ms"], "a domain monitor reads only the registration"),
);
