// Starts real servers from the machine's packages, on loopback and with data of their own.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, chownSync, existsSync, readdirSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import { dirname, join } from "node:path";
import { tempFolder, writeTree } from "./files";
import { eventually, start } from "./processes";
import { freePort } from "./servers";
import { describeWith, findTool } from "./tools";

// Debian keeps PostgreSQL's server programs off the PATH.
const DEBIAN_VERSIONS = "/usr/lib/postgresql";
if (!findTool("initdb") && existsSync(DEBIAN_VERSIONS))
  process.env.PATH += `:${join(DEBIAN_VERSIONS, readdirSync(DEBIAN_VERSIONS)[0], "bin")}`;

// Most servers refuse to run as root.
const isRoot = process.getuid?.() === 0;
export const idOf = (flag) =>
  execFileSync("id", [flag, isRoot ? "nobody" : userInfo().username], { encoding: "utf8" }).trim();
export const asUser = (words) =>
  isRoot
    ? ["setpriv", [`--reuid=${idOf("-u")}`, `--regid=${idOf("-g")}`, "--clear-groups", ...words]]
    : [words[0], words.slice(1)];

/** A folder with cert.pem and key.pem, which the servers' user owns. */
export function serverFolder(chain) {
  const folder = tempFolder({ "cert.pem": chain.cert, "key.pem": chain.key });
  for (const path of [folder, join(folder, "key.pem")]) chownSync(path, Number(idOf("-u")), Number(idOf("-g")));
  chmodSync(join(folder, "key.pem"), 0o600);
  return folder;
}

const flagsOf = (settings) => Object.entries(settings).map(([name, value]) => `--${name}=${value}`);

/** Resolves once the program has printed `ready`. */
async function startDaemon([program, words], folder, ready) {
  const daemon = start(program, words, { cwd: folder });
  const printed = () => daemon.output.stdout + daemon.output.stderr;
  await eventually(() => printed().includes(ready)).catch(() => Promise.reject(new Error(printed())));
  return daemon;
}

export async function startPostgres(chain, settings = {}, auth = "trust") {
  const [folder, port] = [serverFolder(chain), await freePort()];
  const [data, bin] = [join(folder, "data"), dirname(findTool("initdb"))];
  const password = `--pwfile=${join(folder, "cert.pem")}`;
  const initdb = [join(bin, "initdb"), "--no-sync", "--no-locale", `--auth=${auth}`, password, data];
  await start(...asUser(initdb), { cwd: folder }).ended;
  const flags = flagsOf({
    ...{ port, listen_addresses: "127.0.0.1", unix_socket_directories: "", fsync: "off" },
    ...{ ssl_cert_file: join(folder, "cert.pem"), ssl_key_file: join(folder, "key.pem") },
    ...settings,
  });
  const words = asUser([join(bin, "postgres"), "-D", data, ...flags]);
  return { port, ...(await startDaemon(words, folder, "ready to accept")) };
}

const canUnshare = isRoot && spawnSync("unshare", ["--mount", "--net", "true"]).status === 0;

export function describeInNamespaces(tools, title, suite) {
  if (canUnshare) describeWith(tools, title, suite);
  else describe.skip(`${title} [skipped: it takes root and unshare to make namespaces]`, suite);
}

/** Runs a server that looks its clients up, with name files that keep those lookups on loopback. */
function withOwnNames([program, words], setUp = []) {
  const folder = tempFolder({
    hosts: `127.0.0.1 localhost ${hostname()}\n127.0.0.2 client.test\n`,
    "resolv.conf": "nameserver 127.0.0.9\noptions timeout:1 attempts:1\n",
  });
  const mounts = ["hosts", "resolv.conf"].map((name) => `mount --bind ${folder}/${name} /etc/${name}`);
  return ["unshare", ["--mount", "sh", "-ec", [...mounts, ...setUp, 'exec "$@"'].join("\n"), "sh", program, ...words]];
}

/** It blocks an address after three broken handshakes. `sql` runs at its start. */
export async function startMariaDb(chain, { tls, sql }) {
  const [folder, port] = [writeTree(serverFolder(chain), { "init.sql": sql }), await freePort()];
  const small = { datadir: join(folder, "data"), "innodb-log-file-size": "4M", "innodb-buffer-pool-size": "16M" };
  const install = [findTool("mariadb-install-db"), "--no-defaults", "--skip-test-db", "--skip-name-resolve"];
  await start(...withOwnNames(asUser([...install, ...flagsOf(small)])), { cwd: folder }).ended;
  const flags = flagsOf({
    ...{ ...small, port, "bind-address": "127.0.0.1", socket: join(folder, "socket"), "max-connect-errors": 3 },
    "init-file": join(folder, "init.sql"),
    ...(tls && { "ssl-cert": join(folder, "cert.pem"), "ssl-key": join(folder, "key.pem") }),
  });
  const words = withOwnNames(asUser([findTool("mariadbd"), "--no-defaults", ...flags]));
  await startDaemon(words, folder, "ready for connections");
  return port;
}

export async function startOpenSmtpd() {
  const port = await freePort();
  const folder = tempFolder({
    "smtpd.conf": `listen on 127.0.0.1 port ${port} hostname mail.test\nmatch from any for any reject\n`,
  });
  // Its control socket and its queue have fixed paths.
  const ownFolders = ["/run", "/var/spool"].map((path) => `mount -t tmpfs -o mode=755 tmpfs ${path}`);
  const words = withOwnNames([findTool("smtpd"), ["-dv", "-f", join(folder, "smtpd.conf")]], ownFolders);
  await startDaemon(words, folder, "will accept at most");
  return port;
}

export async function startRedis(chain, settings = []) {
  const [folder, port, tlsPort] = [serverFolder(chain), await freePort(), await freePort()];
  const words = [
    ...`--bind 127.0.0.1 --port ${port} --tls-port ${tlsPort} --tls-auth-clients no`.split(" "),
    ...["--tls-cert-file", "cert.pem", "--tls-key-file", "key.pem", ...settings],
  ];
  await startDaemon(asUser([findTool("redis-server"), ...words]), folder, "Ready to accept");
  return { port, tlsPort };
}
