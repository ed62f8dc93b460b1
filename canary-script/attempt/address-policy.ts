import { isIP } from "node:net";
import { targetOf, type TargetKeys } from "../../model/monitors/check-types";
import { CheckFailure } from "./verdict";
import { canonicalName, wireName } from "./host-names";

/** The keys of a monitor that say where it connects. */
interface AddressKeys extends TargetKeys {
  name?: string;
  connect_to?: string;
  ip_version?: 4 | 6;
}

/** Which addresses one attempt may connect to, and in what order. */
export class AddressPolicy {
  /** The addresses of the latest connection. If the attempt fails, the next one tries these last. */
  current: readonly string[] = [];

  /** `failed` holds the addresses at which the monitor's earlier attempts failed, oldest first. */
  constructor(
    private readonly monitor: AddressKeys = {},
    private readonly failed: readonly string[] = [],
  ) {}

  get ipVersion(): 4 | 6 | undefined {
    return this.monitor.ip_version;
  }

  /** `connect_to` replaces only the monitor's own host, so a redirect to another host goes where it says. */
  destinationOf(host: string): string {
    const { connect_to } = this.monitor;
    if (!connect_to) return host;
    const ownHost = targetOf(this.monitor).host;
    return canonicalName(wireName(ownHost)) === canonicalName(host) ? wireName(connect_to) : host;
  }

  /** The candidates of the right IP version, with those that have failed last. Throws when none is left. */
  choose<T>(candidates: readonly T[], addressOf: (candidate: T) => string, host: string): T[] {
    const { ipVersion, failed } = this;
    const usable = candidates.filter((candidate) => !ipVersion || isIP(addressOf(candidate)) === ipVersion);
    if (usable.length === 0 && ipVersion) {
      throw new CheckFailure("dns", `the host has no IPv${ipVersion} address`, {
        observed: host,
        transient: true,
        nextStep: `Add an ${ipVersion === 4 ? "A" : "AAAA"} record, or remove ip_version.`,
      });
    }
    return usable.sort((a, b) => failed.lastIndexOf(addressOf(a)) - failed.lastIndexOf(addressOf(b)));
  }
}
