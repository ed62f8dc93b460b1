// Keys and rules about where a check connects, and with what.
import { isIP } from "node:net";
import * as z from "zod";
import { targetOf, type TargetKeys } from "../../monitors/check-types";
import { withoutBrackets } from "../../util/url";
import { hostname, rule } from "../fields";
import { tlsSettings } from "./common";

/** Keys of every check that connects. */
export const route = {
  connect_to: hostname.optional().describe("An address or another name to connect to."),
  ip_version: z
    .number({ error: "use 4 or 6" })
    .pipe(z.literal([4, 6], { error: "use 4 or 6" }))
    .optional()
    .describe("Only addresses of version `4` or `6`."),
};

type Routed = z.infer<z.ZodObject<typeof route>> & TargetKeys;

export const routeRules = rule<Routed>((monitor, refuse) => {
  const { connect_to, ip_version } = monitor;
  if (!ip_version) return;
  const host = connect_to ?? targetOf(monitor).host;
  const version = isIP(withoutBrackets(host));
  if (version && version !== ip_version)
    refuse("ip_version", `${host} is an IPv${version} address. Use a host name, or remove ip_version`);
});

/** The first key or assertion of a monitor that makes sense only with TLS. */
export function tlsKeyOf(
  monitor: z.infer<typeof tlsSettings> & { assertions: { type: string }[] },
): string | undefined {
  const key = tlsSettings.keyof().options.find((name) => monitor[name] !== undefined);
  return key ?? monitor.assertions.find(({ type }) => type === "CERTIFICATE_EXPIRY")?.type;
}
