import { Socket } from "node:net";
import { codeOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { withPort } from "../attempt/host-names";
import { networkFailure } from "./network-failure";
import type { AddressLookup } from "./resolver";

const STAGGER_MS = 250;
/** Bounds the file descriptors of one check. Beyond it, the oldest connection is dropped for the next address. */
const MAX_PENDING = 3;

/**
 * Connects to whichever address answers first. Node's own autoSelectFamily abandons an address after 250 ms, which
 * fails a distant host whose other address is unreachable.
 */
export function raceAddresses<S extends Socket>(
  addresses: readonly string[],
  port: number,
  attempt: Attempt,
  open: (address: string) => S,
): Promise<S> {
  attempt.enter("connecting");
  return new Promise((resolve, reject) => {
    const waiting = [...addresses];
    const pending = new Set<S>();
    const errors: Error[] = [];
    let stagger: NodeJS.Timeout | undefined;

    const stop = (): void => {
      clearTimeout(stagger);
      waiting.length = 0;
      for (const socket of pending) socket.destroy();
    };
    const tryNext = (): void => {
      clearTimeout(stagger);
      const host = waiting.shift();
      if (host === undefined) return;
      const [oldest] = pending;
      if (oldest && pending.size === MAX_PENDING) pending.delete(oldest.destroy());
      attempt.addressPolicy.current = addresses.slice(0, addresses.length - waiting.length);
      attempt.trace.hop.address = withPort(host, port);
      const socket = open(host).setNoDelay();
      pending.add(socket);
      socket.once("connect", () => {
        pending.delete(socket);
        stop();
        attempt.addressPolicy.current = [host];
        attempt.trace.hop.address = withPort(host, port);
        resolve(attempt.own(socket));
      });
      socket.on("error", (error) => {
        if (!pending.delete(socket)) return;
        errors.push(error);
        tryNext();
        // A refusal came from the host itself, so it says more than an address that this machine has no route to.
        if (pending.size === 0)
          reject(networkFailure(errors.find((found) => codeOf(found) === "ECONNREFUSED") ?? errors[0]));
      });
      if (waiting.length > 0) stagger = setTimeout(tryNext, STAGGER_MS);
    };
    attempt.onEnd(stop);
    tryNext();
  });
}

export const connectToAny = (addresses: readonly string[], port: number, attempt: Attempt): Promise<Socket> =>
  raceAddresses(addresses, port, attempt, (host) => new Socket().connect(port, host));

export async function connectTcp(
  host: string,
  port: number,
  attempt: Attempt,
  resolver: AddressLookup,
): Promise<Socket> {
  return connectToAny(await resolver.addressesOf(host, attempt), port, attempt);
}
