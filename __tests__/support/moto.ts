import { eventually, start } from "./processes";
import { freePort } from "./servers";

/** Gives the environment that points a process at it, and the options that do so for a client. */
export async function startMoto() {
  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}`;
  start("moto_server", ["-H", "127.0.0.1", "-p", String(port)]);
  await eventually(async () => (await fetch(`${endpoint}/moto-api/data.json`)).ok);
  return {
    endpoint,
    env: { AWS_ENDPOINT_URL: endpoint, AWS_REGION: "us-east-1" },
    options: { endpoint, region: "us-east-1" },
  };
}
