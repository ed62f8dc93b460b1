import { networkInterfaces } from "node:os";

/** A suite that needs ::1, which some containers lack. */
export function describeWithIpv6(title, suite) {
  const addresses = Object.values(networkInterfaces()).flat();
  if (addresses.some(({ address }) => address === "::1")) describe(title, suite);
  else describe.skip(`${title} [skipped: no IPv6 loopback]`, suite);
}
