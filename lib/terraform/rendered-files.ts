import { join } from "node:path";
import { TerraformStack } from "cdktf";
import { addCustomSynthesis } from "cdktf/lib/synthesize/synthesizer";
import { Construct } from "constructs";
import type { Files } from "../code/bundles";
import { writeFiles } from "../code/write-files";

/** Files that synth writes beside the stack's JSON. Unlike a TerraformAsset they need no source folder on disk. */
export class RenderedFiles extends Construct {
  /** From the stack's folder, where Terraform runs. */
  readonly path: string;

  constructor(scope: Construct, id: string, files: Files) {
    super(scope, id);
    const stack = TerraformStack.of(this);
    this.path = `assets/${stack.getLogicalId(this.node)}`;
    addCustomSynthesis(this, {
      onSynthesize: ({ manifest }) =>
        writeFiles(join(manifest.outdir, manifest.forStack(stack).workingDirectory, this.path), files),
    });
  }
}
