import type { SecretReader } from "../../model/aws/secrets";
import { SECRET_READ_MS, SecretStoreUnavailable } from "../../model/monitors/secret-store";
import { secretReferencesOf } from "../../model/monitors/references";
import type { Monitor } from "../../model/schema/monitors";
import { entryOf, mapLimited, unique } from "../../model/util/collections";
import { messageOf } from "../../model/util/errors";
import type { Mask } from "../attempt/mask";
import { CannotCheck, CheckFailure } from "../attempt/verdict";
import { within } from "../attempt/within";

const MAX_CONCURRENT_READS = 10;

/** The secrets of one run. One that is missing or denied fails the monitors that use it, and no others. */
export class RunSecrets {
  private readonly values = new Map<string, string | CheckFailure | CannotCheck>();
  private readonly secondReads = new Map<string, Promise<void>>();

  constructor(
    private readonly readSecret: SecretReader,
    private readonly mask: Mask,
  ) {}

  get(reference: string): string | CheckFailure | CannotCheck | undefined {
    return this.values.get(reference);
  }

  async readAll(monitors: readonly Monitor[]): Promise<void> {
    const references = unique(monitors.flatMap(secretReferencesOf));
    await mapLimited(references, MAX_CONCURRENT_READS, (reference) => this.read(reference));
  }

  /** A failed read is a failure like any other, so it takes a second one to confirm it. */
  async rereadFailed(monitor: Monitor, remainingMs: number): Promise<void> {
    const reads = secretReferencesOf(monitor)
      .filter((reference) => this.get(reference) instanceof CheckFailure)
      .map((reference) => entryOf(this.secondReads, reference, () => this.read(reference, { fresh: true })));
    if (reads.length > 0) await within(Math.min(SECRET_READ_MS, remainingMs), Promise.all(reads));
  }

  private async read(...[reference, options]: Parameters<SecretReader>): Promise<void> {
    const value = await this.readSecret(reference, options).catch((error: unknown) =>
      error instanceof SecretStoreUnavailable
        ? new CannotCheck("the secret store does not answer", { observed: messageOf(error) })
        : new CheckFailure("setup", messageOf(error)),
    );
    if (typeof value === "string") this.mask.add(value);
    this.values.set(reference, value);
  }
}
