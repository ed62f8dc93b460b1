import { existsSync, statSync } from "node:fs";
import { fail, readText } from "./read-file";

/** Loads `.env`, or `.env.<CANARY_ENV>`, from the current folder. A variable that is already set keeps its value. */
export async function loadEnvironmentFile(): Promise<void> {
  const { CANARY_ENV: name } = process.env;
  const path = name ? `.env.${name}` : ".env";
  // Going on without it could aim a command at the wrong account.
  if (name && !existsSync(path))
    fail(path, `CANARY_ENV is "${name}", and there is no such file. Create it, or unset CANARY_ENV.`);
  // A Python virtual environment is often a folder of that name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const { parse } = await import("dotenv");
  for (const [key, value] of Object.entries(parse(readText(path)))) process.env[key] ??= value;
}
