// The endpoints under test, in a process of their own. They answer "ok" after a fixed delay, or never at /hang.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { scratch, scratchFile, startProgram } from "./measure";

export const DELAY_MS = 100;

const SERVER = `
  const { readFileSync } = require("node:fs");
  const [cert, key] = process.argv.slice(2).map((path) => readFileSync(path));
  const respond = ({ url }, response) => url.startsWith("/hang") || setTimeout(() => response.end("ok"), ${DELAY_MS});
  const servers = [require("node:http").createServer(respond), require("node:https").createServer({ cert, key }, respond)];
  Promise.all(servers.map((server) => new Promise((listening) => server.listen(0, "127.0.0.1", 4096, listening))))
    .then(() => console.log(servers.map((server) => server.address().port).join()));`;

export interface Endpoints {
  http: string;
  https: string;
  /** The file that a client must trust. */
  certificate: string;
}

export async function startEndpoints(): Promise<Endpoints> {
  const [certificate, key] = [join(scratch, "certificate.pem"), join(scratch, "key.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=bench -addext subjectAltName=IP:127.0.0.1".split(
      " ",
    );
  execFileSync("openssl", [...request, "-out", certificate, "-keyout", key], { stdio: "ignore" });
  const { stdout } = startProgram(process.execPath, [scratchFile("endpoints.js", SERVER), certificate, key]);
  const [plain, secure] = String(stdout && (await once(stdout, "data")))
    .trim()
    .split(",");
  return { http: `http://127.0.0.1:${plain}`, https: `https://127.0.0.1:${secure}`, certificate };
}
