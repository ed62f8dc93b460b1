// After a failed or interrupted update, the provider records a Lambda's new code as if it had been sent, and later plans
// are empty. Unlike a canary, a Lambda has no argument that could make a plan see that, so the command sends the code.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { clientOptions } from "./client-options";
import { callAws } from "./errors";

/** A function as Terraform's state has it. `code_sha256` is read from AWS, and `source_code_hash` is what was asked for. */
export type FunctionState = {
  function_name: string;
  region: string;
  filename: string;
  code_sha256: string;
  source_code_hash: string;
};

export async function sendUnsentCode(stackFolder: string, state: FunctionState): Promise<void> {
  const { function_name: name, region, filename, code_sha256: deployed, source_code_hash: wanted } = state;
  const path = join(stackFolder, filename);
  if (deployed === wanted || !existsSync(path)) return;
  const zip = readFileSync(path);
  // A deploy with -target may have left this function out, and its new code is then not ours to send.
  if (createHash("sha256").update(zip).digest("base64") !== wanted) return;
  const { LambdaClient, UpdateFunctionCodeCommand } = await import("@aws-sdk/client-lambda");
  const update = new UpdateFunctionCodeCommand({ FunctionName: name, ZipFile: zip });
  await callAws("lambda:UpdateFunctionCode", `the function ${name}`, () =>
    new LambdaClient(clientOptions(region)).send(update),
  );
  console.log(`${name} (${region}) did not have the code of this config. It has it now.`);
}
