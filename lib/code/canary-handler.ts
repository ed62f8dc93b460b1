// After a failed or interrupted update, the provider records the new code's key as if the code had been sent, and later
// plans are empty. It does read a canary's handler back from AWS. So the handler is named after the code, and a canary
// that has other code shows in the plan.
import { createHash } from "node:crypto";
import { compareText } from "../../model/util/collections";
import { CANARY_FOLDER, type Files } from "./bundles";

export interface CanaryCode {
  files: Files;
  handler: string;
}

function fingerprintOf(files: Files, runtimeVersion: string): string {
  const hash = createHash("sha256").update(runtimeVersion);
  for (const [path, content] of [...files].sort(([a], [b]) => compareText(a, b)))
    hash.update(`\0${path}\0${Buffer.byteLength(content)}\0`).update(content);
  return hash.digest("hex").slice(0, 12);
}

/** Adds a file that holds the handler under a new name. The runtime counts, since a new one needs the code sent again. */
export function withFingerprintedHandler({ files, handler }: CanaryCode, runtimeVersion: string): CanaryCode {
  const dot = handler.lastIndexOf(".");
  const [module, exportName] = [handler.slice(0, dot), handler.slice(dot + 1)];
  const renamed = `${module}_${fingerprintOf(files, runtimeVersion)}`;
  const python = files.get(`python/${module}.py`);
  const nodeFolder = files.has(`${CANARY_FOLDER}${module}.js`) ? CANARY_FOLDER : "";
  // A Python script is copied, so that it finds its imports as before.
  const [path, content] = python
    ? [`python/${renamed}.py`, python]
    : [`${nodeFolder}${renamed}.js`, `exports.${exportName} = require("./${module}.js").${exportName};\n`];
  return { files: new Map(files).set(path, content), handler: `${renamed}.${exportName}` };
}
