import { once } from "node:events";
import { connect } from "node:net";
import { SMTPServer } from "smtp-server";
import { checkAdvice } from "../../model/advice";
import { atEnd } from "../support/cleanup";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { configOf, problemsOf } from "../support/config";
import { describeInNamespaces, startMariaDb, startOpenSmtpd, startPostgres, startRedis } from "../support/daemons";
import { eventually } from "../support/processes";
import { tcpServer } from "../support/raw-servers";
import { httpServer, listen } from "../support/servers";
import { describeWith } from "../support/tools";
import { casesOf, down, ONE_WAY, testCases, UP, verdictOf } from "../support/verdicts";

const root = mint();
const chain = chainOf(mint({ hosts: ["db.test"], issuer: root, days: 100 }));
const TLS = { tls: true, ca_certificate: root.cert };
const at = (port, protocol, more = {}) => ({ type: "tcp", hostname: "db.test", port, protocol, ...more });

async function expectVerdict(monitor, verdict) {
  const { status, reason } = await verdictOf(monitor);
  expect({ status, reason }).toEqual(verdict);
}

/** Says the first text at once, and each other one after hearing from the client. */
async function scripted(greeting, ...replies) {
  const { port } = await tcpServer((socket) =>
    socket.on("data", () => socket.write(replies.shift() ?? "", "latin1")).write(greeting, "latin1"),
  );
  return port;
}

const postgresError = (code, message) => {
  const fields = `SFATAL\0C${code}\0M${message}\0\0`;
  return `E\0\0\0${String.fromCharCode(fields.length + 4)}${fields}`;
};
const lasting = (value) => ({ assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value }] });

testCases(ONE_WAY, {
  ...casesOf(
    [
      ["data goes over TLS", { send_data: "GET / HTTP/1.0\r\n\r\n", expected_response: "200 OK" }, UP],
      ["the wrong data over TLS", { send_data: "GET / HTTP/1.0\r\n\r\n", expected_response: "404" }, down("assertion")],
      ["a certificate that lasts", lasting(50), UP],
      ["a certificate that does not last", lasting(200), down("expiry must be more than", { expiryOnly: true })],
      ["a certificate for another name", { hostname: "other.test" }, down("does not match")],
      ["an untrusted issuer", { ca_certificate: null }, down("not trusted")],
    ],
    async (keys, verdict) => [at((await httpsServer(chain)).port, undefined, { ...TLS, ...keys }), verdict],
  ),
  // Debian 12's OpenSMTPD cannot finish a TLS handshake.
  "SMTP over TLS": async () => [
    at(await listen(new SMTPServer({ ...chain, secure: true, disableReverseLookup: true }).server), "smtp", TLS),
    UP,
  ],
  "TLS to a plain port": async () => [at((await httpServer()).port, undefined, TLS), down(/TLS/)],
  ...casesOf(
    [
      ["a 220 inside a refusal", "smtp", ["554 5.3.2 mx220.lab.test no service\r\n"], down("away: 554")],
      ["a 421 for EHLO", "smtp", ["220 lab\r\n", "421 shutting down\r\n"], down("away: 421")],
      ["a server that knows only HELO", "smtp", ["220 lab\r\n", "502 what\r\n", "250 hello\r\n"], UP],
      ["Redis that is loading", "redis", ["", "-LOADING Redis is loading the dataset\r\n"], down("LOADING")],
      ["SSH is not Redis", "redis", ["SSH-2.0-x\r\n"], down("does not speak Redis")],
      ["SSH is not MySQL", "mysql", ["SSH-2.0-x\r\n"], down('does not speak MySQL: "SSH-2.0-x')],
      ["MySQL that is full", "mysql", ["\x17\0\0\0\xff\x10\x04Too many connections"], down("1040 Too many")],
      ["VNC is not PostgreSQL", "postgres", ["RFB 003.008\n"], down("does not speak PostgreSQL")],
      ["a pooler that does not know the user", "postgres", ["", postgresError("08P01", "no such user")], UP],
      ["a pooler that is full", "postgres", ["", postgresError("08P01", "no more connections")], down("no more")],
    ],
    async (protocol, script, verdict) => [at(await scripted(...script), protocol), verdict],
  ),
  ...casesOf(
    ["postgres", "mysql", "redis", "smtp"].map((protocol) => [`${protocol}: a port that only opens`, protocol]),
    async (protocol) => [at(await scripted(""), protocol, { timeout_ms: 500 }), down("timed out after 500 ms")],
  ),
});

describeWith(["initdb", "postgres"], "against PostgreSQL", () => {
  test("a server that asks for a password is up, with TLS and without", async () => {
    const { port } = await startPostgres(chain, { ssl: true }, "scram-sha-256");
    await expectVerdict(at(port, "postgres"), UP);
    await expectVerdict(at(port, "postgres", TLS), UP);
    await expectVerdict(at(port, "postgres", { tls: true }), down("not trusted"));
  });

  test("a server that refuses the user is up", async () => {
    const { port } = await startPostgres(chain, {}, "reject");
    await expectVerdict(at(port, "postgres"), UP);
    await expectVerdict(at(port, "postgres", TLS), down("will not start TLS"));
  });

  test("a server that is shutting down is down, though its port is open", async () => {
    const { port, child, output } = await startPostgres(chain);
    const session = connect(port, "127.0.0.1");
    atEnd(() => session.destroy());
    // A shutdown waits for this connection, which has yet to log in.
    session.write(Buffer.from("0000000804d2162f", "hex"));
    await once(session, "data");
    child.kill("SIGTERM");
    await eventually(() => output.stderr.includes("smart shutdown"));
    await expectVerdict(at(port, undefined), UP);
    await expectVerdict(at(port, "postgres"), down("57P03 the database system is shutting down"));
  });
});

describeWith(["redis-server"], "against Redis", () => {
  test.each([
    ["no password", []],
    ["a password", ["--requirepass", "made-up"]],
  ])("a server with %s is up, with TLS and without", async (_title, settings) => {
    const { port, tlsPort } = await startRedis(chain, settings);
    await expectVerdict(at(port, "redis"), UP);
    await expectVerdict(at(tlsPort, "redis", TLS), UP);
    await expectVerdict(at(tlsPort, "redis"), down(/closed/));
  });

  test("a replica that has lost its primary, and serves nothing, is down", async () => {
    const { port } = await startRedis(chain, "--replicaof 127.0.0.1 1 --replica-serve-stale-data no".split(" "));
    await expectVerdict(at(port, "redis"), down("MASTERDOWN"));
  });
});

describeInNamespaces(["mariadbd", "mariadb-install-db"], "against MariaDB", () => {
  /** MariaDB never blocks 127.0.0.1, so the checks reach it from another address. */
  async function fromElsewhere(port) {
    const relay = await tcpServer((socket) => {
      const onward = connect({ port, host: "127.0.0.1", localAddress: "127.0.0.2" });
      socket.pipe(onward.on("error", () => socket.destroy())).pipe(socket);
      socket.on("close", () => onward.destroy());
    });
    return relay.port;
  }
  const fiveTimes = async (monitor, verdict) => {
    for (let round = 0; round < 5; round++) await expectVerdict(monitor, verdict);
  };

  test("no check with the protocol gets its caller blocked, and bare ones do", async () => {
    const sql =
      "INSTALL SONAME 'auth_ed25519';\nCREATE USER perch@'%' IDENTIFIED VIA ed25519 USING PASSWORD('made-up');\n";
    const port = await fromElsewhere(await startMariaDb(chain, { tls: true, sql }));
    await fiveTimes(at(port, "mysql"), UP);
    await fiveTimes(at(port, "mysql", TLS), UP);
    await fiveTimes(at(port, "mysql", { tls: true }), down("not trusted"));
    await expectVerdict(at(port, "mysql"), UP);

    await fiveTimes(at(port, undefined), UP);
    await expectVerdict(at(port, "mysql"), down(/1129 .*FLUSH HOSTS/));
  });

  test("a server without TLS, whose accounts are all local", async () => {
    const port = await startMariaDb(chain, { tls: false, sql: "CREATE USER app@'127.0.0.1';\n" });
    await expectVerdict(at(port, "mysql"), UP);
    await expectVerdict(at(port, "mysql", TLS), down("will not start TLS"));
    await fiveTimes(at(await fromElsewhere(port), "mysql"), UP);
  });
});

describeInNamespaces(["smtpd"], "against OpenSMTPD", () => {
  test("it is up, and is not taken for another server", async () => {
    const port = await startOpenSmtpd();
    await expectVerdict(at(port, "smtp"), UP);
    await expectVerdict(at(port, "redis"), down("does not speak Redis"));
  });
});

describe("the config", () => {
  const only = (keys) => ({ monitors: [{ name: "db", ...at(5432, undefined), ...keys }] });

  test.each([
    [{ protocol: "redis", send_data: "PING" }, "it does all the talking"],
    [{ allow_self_signed: true }, "allow_self_signed needs TLS. Set tls = true"],
    [lasting(5), "CERTIFICATE_EXPIRY needs TLS"],
    [{ tls: true, assertions: [{ type: "CONNECTION_SUCCESSFUL", value: false }] }, "has no handshake"],
    [{ protocol: "smtp", tls: true, port: 587 }, 'starttls = "smtp"'],
    [{ protocol: "TCP" }, "use one of postgres, mysql, redis, smtp"],
  ])("%j is refused", (keys, message) => expect(problemsOf(only(keys))).toEqual([expect.stringContaining(message)]));

  test.each([
    [{}, 1],
    [{ expected_response: "MariaDB" }, 1],
    [{ protocol: "mysql" }, 0],
    [{ assertions: [{ type: "CONNECTION_SUCCESSFUL", value: false }] }, 0],
  ])("port 3306 with %j draws %i warning", (keys, count) => {
    const config = configOf(only({ port: 3306, ...keys }));
    expect(checkAdvice(config, config.monitors).filter((line) => line.includes('protocol = "mysql"'))).toHaveLength(
      count,
    );
  });
});
