// Recognises the Terraform project of a single-canary monitor, which keeps its monitors in variables.tf.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fail, readText } from "./read-file";

export const declaresMonitors = (terraform: string): boolean => /^\s*variable\s+"?monitors"?\s*\{/m.test(terraform);

/** For a folder whose tfvars files give no monitors. Throws when they are in its variables.tf. */
export function pointToImport(folder: string): void {
  const path = join(folder, "variables.tf");
  if (!existsSync(path) || !declaresMonitors(readText(path))) return;
  fail(
    path,
    "the monitors are in this file, and Perch reads them from terraform.tfvars. To convert them, make a new folder and run: " +
      "perch import variables.tf --output FOLDER/terraform.tfvars",
  );
}
