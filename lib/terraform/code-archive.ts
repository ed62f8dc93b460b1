import { DataArchiveFile } from "@cdktf/provider-archive/lib/data-archive-file";
import { ArchiveProvider } from "@cdktf/provider-archive/lib/provider";
import { TerraformStack } from "cdktf";
import type { Construct } from "constructs";
import type { Files } from "../code/bundles";
import { RenderedFiles } from "./rendered-files";

export function codeArchive(scope: Construct, files: Files): DataArchiveFile {
  const { path } = new RenderedFiles(scope, "code", files);
  // One mode for every file, so that the zip's hash does not depend on the machine's umask.
  return new DataArchiveFile(scope, "zip", {
    type: "zip",
    sourceDir: path,
    outputPath: `${path}.zip`,
    outputFileMode: "0644",
  });
}

/** Saves a stack that uses the construct from having to know about the archive provider. */
export function ensureArchiveProvider(scope: Construct): void {
  const stack = TerraformStack.of(scope);
  if (!stack.allProviders().some(({ terraformResourceType }) => terraformResourceType === "archive"))
    new ArchiveProvider(stack, "perch-archive");
}
