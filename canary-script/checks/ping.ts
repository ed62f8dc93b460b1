import { isIPv6 } from "node:net";
import type { MonitorOf } from "../../model/schema/monitors";
import { assertLatency } from "../assertions/connection";
import { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import { wireName } from "../attempt/host-names";
import { CannotCheck, CheckFailure } from "../attempt/verdict";
import { within } from "../attempt/within";
import { runPing } from "../net/ping-program";
import type { Probe } from "./probe";

/** A ping that may not send says so at once. One that is still running after this long may. */
const SELF_TEST_MS = 1000;

/** No route and no permission end ping in the same way. Only the second also stops a ping to this machine. */
async function requireWorkingPing(address: string, attempt: Attempt): Promise<void> {
  const loopback = isIPv6(address) ? "::1" : "127.0.0.1";
  const result = await attempt.untimed(() => within(SELF_TEST_MS, runPing(loopback, attempt)));
  if (!result || "roundTripMs" in result) return;
  throw new CannotCheck(`this machine cannot send pings${isIPv6(address) ? " over IPv6" : ""}`, {
    observed: result.complaint,
    nextStep: "Give ping the NET_RAW capability, or put this user's group in the sysctl net.ipv4.ping_group_range.",
  });
}

export const probePing: Probe<MonitorOf<"ping">> = async (monitor, attempt, { resolver }) => {
  const [address = ""] = await resolver.addressesOf(wireName(monitor.hostname), attempt);
  attempt.addressPolicy.current = [address];
  attempt.trace.hop.address = address;
  attempt.enter("waiting for an echo reply");
  const result = await runPing(address, attempt);
  if ("complaint" in result) {
    await requireWorkingPing(address, attempt);
    throw new CheckFailure("network", "the host cannot be reached", {
      observed: result.complaint,
      transient: true,
      nextStep: "Check that it is running, and that this machine has a route to it.",
    });
  }
  await assertLatency(monitor, attempt.answered(result.roundTripMs), attempt);
  return new Payload("");
};
