import { synthesize } from "./lib/stack";
import { loadEnvironmentFile } from "./model/config/environment-file";
import { loadConfig } from "./model/config/load";
import { UserError } from "./model/errors";

async function main(): Promise<void> {
  await loadEnvironmentFile();
  synthesize(await loadConfig());
}

main().catch((error: unknown) => {
  console.error(error instanceof UserError ? error.message : error);
  process.exitCode = 1;
});
