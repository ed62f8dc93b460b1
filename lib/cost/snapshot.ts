import { snapshotOf, type Snapshot } from "../../model/config/changes/snapshot";
import type { LoadedConfig } from "../../model/config/load";
import { billFor } from "./bill";
import { usageOf } from "./usage";

/** A config's snapshot, with its bill. */
export function snapshotFor({ config, baseDir }: LoadedConfig): Snapshot {
  return snapshotOf(config, baseDir, billFor(usageOf(config)).total);
}
