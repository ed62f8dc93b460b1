// An AWS account on loopback that is complete enough for the real Terraform provider: moto, behind a server that checks
// each request against AWS's API model and fills moto's gaps.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tempFolder } from "../files";
import { startMoto } from "../moto";
import { eventually, run, start } from "../processes";
import { freePort } from "../servers";
import { findTool } from "../tools";

async function findApiModels() {
  const besideMoto = join(dirname(findTool("moto_server")), "python3");
  const python = existsSync(besideMoto) ? besideMoto : "python3";
  const { stdout } = await run(python, ["-c", "import botocore; print(botocore.__path__[0])"]);
  return join(stdout.trim(), "data");
}

export async function mockAccount() {
  const [folder, port] = [tempFolder(), await freePort()];
  const [moto, models] = await Promise.all([startMoto(), findApiModels()]);
  const endpoint = `http://127.0.0.1:${port}`;
  const env = { AWS_ENDPOINT_URL: endpoint, AWS_REGION: "us-east-1" };
  const settings = { folder, port, models, motoPort: Number(new URL(moto.endpoint).port) };
  start(process.execPath, [join(__dirname, "server.mjs"), JSON.stringify(settings)], { env });
  const refuse = (...names) => fetch(`${endpoint}/refusals`, { method: "PUT", body: JSON.stringify(names) });
  await eventually(refuse);

  return {
    env,
    /** For an SDK client. */
    options: { endpoint, region: "us-east-1" },
    /** A request of the test's own, for a service that has no SDK client here. Resolves to the answer's text. */
    async post(service, path, body) {
      const authorization = `AWS4-HMAC-SHA256 Credential=owner/20260101/us-east-1/${service}/aws4_request`;
      return (await fetch(endpoint + path, { method: "POST", headers: { authorization }, body })).text();
    },
    /** From now on, denies these operations to all but the functions. */
    refuse,
    /** Each `{ caller, region, service, name, input, status }` so far. The caller is the access key's id. */
    calls: () =>
      readFileSync(join(folder, "calls.jsonl"), "utf8")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    /** The path of the zip that AWS would now hold for a canary or a function. */
    zipOf: (name, region = "us-east-1") => join(folder, `${region}.${name}.zip`),
  };
}
