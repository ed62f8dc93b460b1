// The endpoints under test, in a process of their own. They answer "ok" after a fixed delay, or never at /hang.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { scratch, scratchFile, startProgram } from "./measure";

export const DELAY_MS = 100;

const [CERTIFICATE, KEY] = [join(scratch, "certificate.pem"), join(scratch, "key.pem")];
const ADDRESS = "-addext subjectAltName=IP:127.0.0.1";

const openssl = (words: string, ...more: string[]): string =>
  execFileSync("openssl", [...words.split(" "), ...more], { stdio: "pipe", encoding: "utf8", maxBuffer: Infinity });

/** Gives the port of each server that `servers` makes. It is source text, which may use `cert`, `key` and `respond`. */
async function startServers(servers: string, certificateFile: string): Promise<string[]> {
  const source = `
    const { readFileSync } = require("node:fs");
    const [http, https, net, tls] = ["http", "https", "net", "tls"].map((name) => require(name));
    const [cert, key] = process.argv.slice(2).map((path) => readFileSync(path, "utf8"));
    const respond = ({ url }, response) => url.startsWith("/hang") || setTimeout(() => response.end("ok"), ${DELAY_MS});
    const servers = (() => { ${servers} })();
    Promise.all(servers.map((server) => new Promise((listening) => server.listen(0, "127.0.0.1", 4096, listening))))
      .then(() => console.log(servers.map((server) => server.address().port).join()));`;
  const { stdout } = startProgram(process.execPath, [scratchFile("endpoints.js", source), certificateFile, KEY]);
  return String(stdout && (await once(stdout, "data")))
    .trim()
    .split(",");
}

export interface Endpoints {
  http: string;
  https: string;
  /** The file that a client must trust. */
  certificate: string;
}

export async function startEndpoints(): Promise<Endpoints> {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=bench ${ADDRESS}`;
  openssl(request, "-out", CERTIFICATE, "-keyout", KEY);
  const servers = "return [http.createServer(respond), https.createServer({ cert, key }, respond)];";
  const [plain, secure] = await startServers(servers, CERTIFICATE);
  return { http: `http://127.0.0.1:${plain}`, https: `https://127.0.0.1:${secure}`, certificate: CERTIFICATE };
}

/** One run of openssl signs them all. They differ in their serial numbers. */
function issueCertificates(count: number): string {
  const request = scratchFile("request.pem", openssl(`req -new -subj /CN=site ${ADDRESS} -key`, KEY));
  const settings = [
    "[issuer]",
    `database = ${scratchFile("issued.txt", "")}`,
    `new_certs_dir = ${mkdtempSync(join(scratch, "issued-"))}`,
    "rand_serial = yes",
    "unique_subject = no",
    "copy_extensions = copy",
    "[names]",
    "commonName = supplied",
  ];
  return openssl(
    "ca -batch -notext -name issuer -policy names -md sha256 -days 2",
    ...["-config", scratchFile("issuer.cnf", settings.join("\n")), "-cert", CERTIFICATE, "-keyfile", KEY],
    ...["-infiles", ...Array<string>(count).fill(request)],
  );
}

/**
 * An HTTPS endpoint that presents the next of `count` certificates on each connection, as that many sites would.
 * Call `startEndpoints` first, whose certificate signs them.
 */
export async function startManySites(count: number): Promise<string> {
  const servers = `
    const contexts = cert.match(/-----BEGIN[^]+?END CERTIFICATE-----/g).map((cert) => tls.createSecureContext({ cert, key }));
    const site = http.createServer(respond);
    let connections = 0;
    return [net.createServer({ noDelay: true }, (socket) => {
      const secureContext = contexts[connections++ % contexts.length];
      site.emit("connection", new tls.TLSSocket(socket, { isServer: true, secureContext }));
    })];`;
  const [port] = await startServers(servers, scratchFile("sites.pem", issueCertificates(count)));
  return `https://127.0.0.1:${port}`;
}
