// Runs an agent in this process until it gets a signal.
import { iso } from "../model/util/time";
import { Agent } from "./agent";
import { ApiClient } from "./api-client";
import { connectionFrom } from "./settings";

export async function runUntilSignal({ dockerSocket }: { dockerSocket?: string }): Promise<never> {
  const { url, token } = connectionFrom(process.env);
  const stop = new AbortController();
  // A second signal finds no listener, and ends the process at once.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());
  const log = (line: string): void => console.log(`${iso(Date.now())} ${line}`);
  await new Agent({ api: new ApiClient(url, token), log, environment: process.env, dockerSocket }).run(stop.signal);
  // Checks that are under way would hold the process up until their timeouts.
  return process.exit(0);
}
