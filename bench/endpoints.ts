// The endpoints under test, in a process of their own. They answer "ok" after a fixed delay, at once at /now, or never at /hang.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { scratch, scratchFile, startProgram } from "./measure";

export const DELAY_MS = 100;

const [CERTIFICATE, KEY] = [join(scratch, "certificate.pem"), join(scratch, "key.pem")];
const SERVERS = `
  const [cert, key] = process.argv.slice(2).map((path) => require("node:fs").readFileSync(path));
  const respond = ({ url }, response) => url.startsWith("/hang") || setTimeout(() => response.end("ok"), url.startsWith("/now") ? 0 : ${DELAY_MS});
  const servers = [require("node:http").createServer(respond), require("node:https").createServer({ cert, key }, respond)];
  Promise.all(servers.map((server) => new Promise((listening) => server.listen(0, "127.0.0.1", 4096, listening))))
    .then(() => console.log(servers.map((server) => server.address().port).join(" ")));`;

export interface Endpoints {
  http: string;
  https: string;
  /** The file that a client must trust. */
  certificate: string;
}

export async function startEndpoints(): Promise<Endpoints> {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=bench";
  const words = [...request.split(" "), "-addext", "subjectAltName=IP:127.0.0.1", "-out", CERTIFICATE, "-keyout", KEY];
  execFileSync("openssl", words, { stdio: "pipe" });
  const { stdout } = startProgram(process.execPath, [scratchFile("endpoints.js", SERVERS), CERTIFICATE, KEY]);
  const [plain, secure] = String(stdout && (await once(stdout, "data"))).split(/\s/);
  return { http: `http://127.0.0.1:${plain}`, https: `https://127.0.0.1:${secure}`, certificate: CERTIFICATE };
}
