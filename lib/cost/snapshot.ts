import { snapshotOf, type Snapshot } from "../../model/config/changes/snapshot";
import type { LoadedConfig } from "../../model/config/load";
import { monthlyPriceOf } from "./price";

/** A config's snapshot, with its bill. */
export function snapshotFor({ config, baseDir }: LoadedConfig): Snapshot {
  return snapshotOf(config, baseDir, monthlyPriceOf(config));
}
