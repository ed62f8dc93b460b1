import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { SMTPServer } from "smtp-server";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { asUser, idOf, serverFolder, startPostgres } from "../support/daemons";
import { writeTree } from "../support/files";
import { eventually, start } from "../support/processes";
import { tcpServer } from "../support/raw-servers";
import { freePort, httpServer, listen } from "../support/servers";
import { describeWith, findTool } from "../support/tools";
import { casesOf, down, EVERY_WAY, ONE_WAY, testCases, UP } from "../support/verdicts";

const root = mint();
const chain = chainOf(mint({ hosts: ["mail.test"], issuer: root, days: 10 }));
const lasting = (value) => ({ assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value }] });
const monitorOf = (starttls, port, more = {}) => ({
  type: "ssl",
  hostname: "mail.test",
  port,
  starttls,
  ca_certificate: root.cert,
  ...more,
});

/** The same cases for each protocol. `portOf(hasTls)` gives a real server's port. */
const casesFor = (protocol, portOf) =>
  casesOf(
    [
      [`${protocol}: a good certificate`, true, lasting(5), UP],
      [`${protocol}: a certificate near its end`, true, lasting(14), down("expiry must be more than")],
      [`${protocol}: another name`, true, { hostname: "other.test" }, down("does not match")],
      [`${protocol}: an untrusted issuer`, true, { ca_certificate: null }, down("not trusted")],
      [`${protocol}: TLS is turned off`, false, {}, down("server will not start TLS")],
    ],
    async (hasTls, settings, verdict) => [monitorOf(protocol, await portOf(hasTls), settings), verdict],
  );

const smtpServer = (options, errors = []) =>
  listen(
    new SMTPServer({ ...chain, disableReverseLookup: true, ...options }).on("error", (error) => errors.push(error))
      .server,
  );

testCases(EVERY_WAY, {
  ...casesFor("smtp", (hasTls) => smtpServer({ disabledCommands: hasTls ? [] : ["STARTTLS"] })),
  "smtp: the server sees no error": async () => {
    const errors = [];
    let closed;
    const port = await smtpServer({ onClose: (session) => (closed = session) }, errors);
    const seen = async () => expect([(await eventually(() => closed)).secure, errors]).toEqual([true, []]);
    return [monitorOf("smtp", port), UP, seen];
  },
  "smtp: STARTTLS is not advertised": async () => [
    monitorOf("smtp", await smtpServer({ hideSTARTTLS: true })),
    down("not offered"),
  ],
  "smtp: a server that turns clients away": async () => {
    const onConnect = (_session, done) => done(Object.assign(new Error("Try later"), { responseCode: 421 }));
    return [monitorOf("smtp", await smtpServer({ onConnect })), down("turned the connection away: 421 Try later")];
  },
  "smtp: starttls is left out": async () => [monitorOf(undefined, await smtpServer({})), down(/starttls|handshake/)],
});

/** Says the first text at once, and each other one after hearing from the client. It then leaves TLS to a real server. */
async function scripted(greeting, ...replies) {
  const { server } = await httpsServer(chain);
  const { port } = await tcpServer(async (socket) => {
    socket.write(greeting);
    for (const reply of replies) {
      await once(socket, "readable").catch(() => {});
      socket.read();
      socket.write(reply);
    }
    server.emit("connection", socket);
  });
  return port;
}

testCases(ONE_WAY, {
  ...casesOf(
    [
      [
        "a greeting of several lines, and the offer last",
        "smtp",
        ["220-a\r\n220 b\r\n", "250-a\r\n250 starttls\r\n", "220\r\n"],
        UP,
      ],
      ["bare line feeds", "smtp", ["220 a\n", "250-a\n250-STARTTLS\n250 OK\n", "220 go\n"], UP],
      [
        "an offer that is then refused",
        "smtp",
        ["220 a\r\n", "250 STARTTLS\r\n", "454 No key\r\n"],
        down("454 No key"),
      ],
      ["untagged lines before the answer", "imap", ["* OK a\r\n", "* CAPABILITY IMAP4rev1\r\na1 OK go\r\n"], UP],
      ["a busy IMAP server", "imap", ["* BYE busy\r\n"], down("turned the connection away")],
      ["another protocol", "pop3", ["SSH-2.0-x\r\n"], down('does not speak POP3: "SSH-2.0-x"')],
      ["an endless greeting", "smtp", ["220-a\r\n".repeat(20_000)], down("does not speak SMTP")],
    ],
    async (protocol, script, verdict) => [monitorOf(protocol, await scripted(...script)), verdict],
  ),
  "a web server is not PostgreSQL": async () => [
    monitorOf("postgres", (await httpServer()).port),
    down("does not speak PostgreSQL"),
  ],
  "a port that starts with TLS never greets": async () => [
    monitorOf("imap", (await httpsServer(chain)).port, { timeout_ms: 500 }),
    down(/timed out after 500 ms/),
  ],
  "a close in place of a greeting": async () => [
    monitorOf("smtp", (await tcpServer((socket) => socket.end())).port),
    down("closed the connection before TLS began"),
  ],
});

describeWith(["dovecot"], "against Dovecot", () => {
  async function startDovecot(hasTls) {
    const [folder, user, imap, pop3] = [serverFolder(chain), idOf("-un"), await freePort(), await freePort()];
    const login = (name, port) =>
      `service ${name}-login {\n chroot =\n inet_listener ${name} {\n port = ${port}\n }\n inet_listener ${name}s {\n port = 0\n }\n}`;
    const lines = [
      ...["protocols = imap pop3", "listen = 127.0.0.1", `base_dir = ${folder}/run`, `state_dir = ${folder}/state`],
      ...[`log_path = ${folder}/log`, `default_login_user = ${user}`, `default_internal_user = ${user}`],
      `default_internal_group = ${idOf("-gn")}`,
      hasTls ? `ssl = required\nssl_cert = <${folder}/cert.pem\nssl_key = <${folder}/key.pem` : "ssl = no",
      ...[login("imap", imap), login("pop3", pop3), "service anvil {\n chroot =\n}"],
      "passdb {\n driver = static\n args = password=unused\n}",
    ];
    writeTree(folder, { "dovecot.conf": `${lines.join("\n")}\n` });
    const { output } = start(...asUser([findTool("dovecot"), "-F", "-c", join(folder, "dovecot.conf")]));
    await eventually(async () => {
      const socket = connect(pop3, "127.0.0.1");
      return once(socket, "data").finally(() => socket.destroy());
    }).catch(() => Promise.reject(new Error(output.stderr)));
    return { imap, pop3 };
  }

  const servers = {};
  const portOf = (protocol) => async (hasTls) => (await (servers[hasTls] ??= startDovecot(hasTls)))[protocol];
  testCases(EVERY_WAY, { ...casesFor("imap", portOf("imap")), ...casesFor("pop3", portOf("pop3")) });
});

describeWith(["initdb", "postgres"], "against PostgreSQL", () => {
  const servers = {};
  const portOf = async (tls) => (await (servers[tls] ??= startPostgres(chain, { ssl: tls }))).port;
  testCases(EVERY_WAY, casesFor("postgres", portOf));
});
