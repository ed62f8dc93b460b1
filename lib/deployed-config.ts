// Keeps a snapshot of the config in Terraform's state, so that `perch diff` can say what a deploy would change.
import { TerraformOutput, TerraformResource, type TerraformStack } from "cdktf";
import { SNAPSHOT_OUTPUT } from "../model/config/changes/snapshot";
import type { LoadedConfig } from "../model/config/load";
import { snapshotFor } from "./cost/snapshot";
import { addressOf } from "./terraform/address";
import { RenderedFiles } from "./terraform/rendered-files";

/** Call it last. It is an output, since that adds no resource, and a sensitive one, which keeps it out of every plan. */
export function recordConfig(stack: TerraformStack, loaded: LoadedConfig): void {
  const files = new Map([["config.json", JSON.stringify(snapshotFor(loaded))]]);
  const { path } = new RenderedFiles(stack, "config-snapshot", files);
  const output = new TerraformOutput(stack, SNAPSHOT_OUTPUT, {
    // Terraform would normalize the Unicode of a plain file.
    value: `\${filebase64("${path}/config.json")}`,
    description: 'What "perch diff" compares the config with.',
    sensitive: true,
    staticId: true,
  });
  // A deploy that fails half way must not count as done. CDKTF would write dependsOn with ${...}, which Terraform refuses.
  const resources = stack.node.findAll().filter((construct) => construct instanceof TerraformResource);
  output.addOverride("depends_on", resources.map(addressOf));
}
