// A monitor either means what it meant in the old tool, or the report says how it differs.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Database } from "node-sqlite3-wasm";
import { secretsScript } from "../../cli/import-report";
import { localVariableOf } from "../../importers/common/secrets";
import { checkAdvice } from "../../model/advice";
import { placementOf } from "../../model/planning/placement";
import { failuresToAlertOf } from "../../model/monitors/alerting";
import { configOf } from "../support/config";
import { dnsServer } from "../support/dns-server";
import { tempFolder, writeTree } from "../support/files";
import { run } from "../support/processes";
import { tcpServer, urlServing } from "../support/raw-servers";
import { webSocketServer } from "../support/realtime-servers";
import { httpServer } from "../support/servers";
import { checkFile } from "../support/verdicts";
import { backup, databaseOf, endpoint, importOf, importPath, sampleText } from "./importing";

/** `ports` replaces those that the file names. */
function importCase(name, ports = {}) {
  const text = sampleText(`cases/${name}`).replace(/\b(8080|252\d)\b/g, (port) => ports[port] ?? port);
  return name.endsWith(".sql") ? importPath(databaseOf(text)) : importOf(text);
}

async function verdictsOf({ result: { values, secrets } }) {
  const env = Object.fromEntries(secrets.map(({ id, value }) => [localVariableOf(id), value]));
  const monitors = values.monitors.map((monitor) => ({ ...monitor, retries: 0 }));
  const { results } = await checkFile("terraform.tfvars.json", { ...values, monitors }, { env });
  return Object.values(results).map(({ status }) => status);
}

describe("the verdict is Kuma's", () => {
  test("for a body that stalls, is cut or cannot be decoded", async () => {
    const { port } = await httpServer(({ url }, response) => {
      if (url === "/badgzip") return response.writeHead(200, { "Content-Encoding": "gzip" }).end("not gzip");
      response.writeHead(200, { "Content-Length": 999 }).write("part", () => url === "/cut" && response.destroy());
    });
    expect(await verdictsOf(await importCase("broken-body.json", { 8080: port }))).toEqual(["down", "down", "down"]);
  });

  test("for a mail server that refuses", async () => {
    const portOf = async (greeting, reply) =>
      (await tcpServer((socket) => socket.on("data", () => socket.write(reply)).write(greeting))).port;
    const ports = {
      2526: await portOf("554 5.3.2 mx220.lab.test no service\r\n", "503 no\r\n"),
      2527: await portOf("220 lab ESMTP\r\n", "421 shutting down\r\n"),
    };
    expect(await verdictsOf(await importCase("smtp.sql", ports))).toEqual(["down", "down"]);
  });

  test("for a plain port that should give a TLS alert, and the report says what is lost", async () => {
    const imported = await importCase("expected-tls-alert.sql", { 8080: (await httpServer()).port });
    expect(await verdictsOf(imported)).toEqual(["down", "down"]);
    expect(imported.notesOn("handshake_failure")).toContain(
      "weaker: It expected the server to refuse with a TLS alert",
    );
  });

  test("for a keyword that the JSON escapes", async () => {
    const json = String.raw`{"msg":"caf\u00e9","url":"https:\/\/a.test\/x","err":"\u9519\u8bef","go":"\u003Cb\u003e \ud83d\ude00"}`;
    const url = await urlServing(json);
    const imported = await importCase("keyword-in-escaped-json.json", { 8080: new URL(url).port });
    expect(await verdictsOf(imported)).toEqual(["up", "up", "down"]);
    const others = [
      { url, keyword: "<b> 😀" },
      { url: await urlServing("<p>café</p>", { "Content-Type": "text/html; charset=utf-8" }), keyword: "café</p>" },
      { url: await urlServing(`<script>${json}</script>`), keyword: "café" },
      { url, keyword: "cafè" },
    ];
    const source = backup(others.map((monitor) => ({ type: "keyword", ...monitor })));
    expect(await verdictsOf(await importOf(source))).toEqual(["up", "up", "down", "down"]);
  });

  test("for a WebSocket that needs credentials, which are not written out", async () => {
    const accepted = [`Basic ${btoa("u:p4ssword")}`, "Bearer t0ken123"];
    const verifyClient = ({ req }) => accepted.includes(req.headers.authorization);
    const { url } = await webSocketServer(undefined, { verifyClient });
    const imported = await importCase("websocket-auth.sql", { 8080: new URL(url).port });
    expect(await verdictsOf(imported)).toEqual(["up", "up"]);
    expect(JSON.stringify(imported.monitors)).not.toMatch(/t0ken123|dTpw/);
  });

  test("for DNS conditions, which one record must meet as a whole", async () => {
    const records = { A: ["127.0.0.2", "127.0.0.3"], MX: [{ preference: 10, exchange: "mx.lab.test" }] };
    const { port } = await dnsServer(({ name, type }) => records[type].map((data) => ({ name, type, data })));
    const is = (operator, value, andOr = "and") => ({ type: "expression", variable: "record", operator, value, andOr });
    const group = (children, andOr) => ({ type: "group", children, andOr });
    const cases = [
      ["A", [is("not_equals", "127.0.0.2")], "up"],
      ["A", [is("not_contains", "127")], "down"],
      ["A", [is("equals", "127.0.0.2"), is("equals", "127.0.0.3")], "down"],
      ["A", [is("equals", "10.0.0.1"), is("ends_with", ".3", "or")], "up"],
      ["A", [is("equals", "10.0.0.1"), is("starts_with", "0.", "or")], "down"],
      ["A", [is("ends_with", ".2"), group([is("contains", "9"), is("not_ends_with", "3", "or")], "and")], "up"],
      ["MX", [is("not_equals", "mx.lab.test")], "down"],
      ["MX", [is("not_starts_with", "old.")], "up"],
    ];
    const monitors = cases.map(([dns_resolve_type, conditions]) => ({
      ...{ type: "dns", hostname: "a.lab.test", dns_resolve_server: "127.0.0.1", port, dns_resolve_type },
      conditions: JSON.stringify(conditions),
    }));
    expect(await verdictsOf(await importOf(backup(monitors)))).toEqual(cases.map(([, , status]) => status));
  });
});

describe("from Kuma", () => {
  test("a host that the page hid behind a link of its own is not published", async () => {
    const { monitors, notesOn } = await importCase("custom-link-publishes-host.sql");
    expect(monitors.map(({ show_target }) => show_target)).toEqual([undefined, undefined]);
    expect(notesOn("shop")).toContain("no longer has a link of its own");
  });

  const secondsToAlert = ({ result }) => {
    const config = configOf(result.values);
    return config.monitors.map(
      (monitor) => (failuresToAlertOf(monitor) - 1) * placementOf(monitor, config).intervalSeconds,
    );
  };

  test("people are told as long after the first failure as before", async () => {
    const imported = await importCase("retry-timing.json");
    expect(secondsToAlert(imported)).toEqual([180, 1800, 600]);
    expect(imported.notesOn("kuma-30min")).toContain("now checked every 2 minutes");
  });

  test("an interval under a minute is kept on an agent, and the wait holds on AWS too", async () => {
    const timing = { interval: 20, retryInterval: 20, maxretries: 6 };
    const imported = await importOf(backup([{ ...timing, url: "http://nas.lan" }, timing]));
    expect(imported.monitors.map(({ interval_seconds }) => interval_seconds)).toEqual([20, undefined]);
    expect(secondsToAlert(imported)).toEqual([120, 120]);
  });

  test("a channel's options are kept or reported", async () => {
    const { notifications, result, report } = await importCase("channel-options.json");
    expect(configOf(result.values).notifications[0]).toMatchObject({ type: "gotify", priority: 8 });
    expect(notifications).toHaveLength(4);
    expect(result.secrets.map(({ value }) => value)).toContain(
      "https://discord.example.com/api/webhooks/1/x?thread_id=12345",
    );
    expect(notifications.map(({ mention }) => mention)).toEqual([undefined, ["here"], "channel", undefined]);
    for (const option of ["slackchannel", "ntfyPriority"]) expect(report).toContain(option);
  });

  test("the domain's expiry, the pinned incident, the logo and the tags are kept", async () => {
    const path = databaseOf(sampleText("cases/dropped-without-a-word.sql"));
    expect((await importPath(path)).report).toContain("Copy upload/logo1.png");
    writeTree(dirname(path), { "upload/logo1.png": "png" });
    const imported = await importPath(path);
    expect(imported).toMatchObject({
      monitors: [
        { name: "shop", labels: ["prod"] },
        { type: "domain", domain: "example.com", public: false },
      ],
      announcements: [{ title: "Payments are down", updates: [{ message: "We are on it" }] }],
      status_page: { logo: join(dirname(path), "upload/logo1.png") },
    });
    expect(imported.report).toMatch(/^Imported 1 of 1 monitor from Uptime Kuma, and added 1 for domains/);
    expect(imported.report).toContain("the page's custom CSS, the page's footer");
  });

  test("monitors on one domain share its monitor, which tells the channels of them all", async () => {
    const watching = (url, id) => ({ url, domainExpiryNotification: true, notificationIDList: { [id]: true } });
    const channels = ["slack", "discord", "teams"].map((type) => ({
      type,
      slackwebhookURL: "https://example.com/1",
      discordWebhookUrl: "https://example.com/2",
      webhookUrl: "https://example.com/3",
    }));
    const monitors = [
      watching("https://a.example.com", 1),
      watching("https://b.example.com", 2),
      watching("http://nas.lan", 3),
    ];
    const imported = await importOf(backup(monitors, channels));
    const name = "example-com-registration";
    expect(Object.keys(imported.named)).toEqual(["m0", "m1", "m2", name]);
    expect(imported.notifications.map(({ monitors }) => monitors)).toEqual([["m0", name], ["m1", name], ["m2"]]);
  });

  test("a backup's tags become labels", async () => {
    const tags = [
      { name: "prod", value: "" },
      { name: "team", value: "web" },
    ];
    expect((await importOf(backup([{ tags }]))).monitors[0].labels).toEqual(["prod", "team:web"]);
  });

  test("a paused group pauses nothing in it", async () =>
    expect((await importCase("paused-group.json")).named.child.enabled).toBeUndefined());

  test("statuses come as ranges", async () =>
    expect((await importCase("status-list.json")).monitors.map(({ expect_status }) => expect_status)).toEqual([
      ["200-299", "500-599"],
      ["200-299", 401],
    ]));

  test("a database whose monitors are all in a missing -wal file says so", async () => {
    const path = join(tempFolder(), "kuma.db");
    const database = new Database(path);
    database.exec(
      "CREATE TABLE monitor (id, name, type, url); PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL",
    );
    database.close();
    expect((await importPath(path)).report).toContain("There is no -wal file");
  });

  test.each([
    [{ interval: "soon" }, "The value of interval cannot be read"],
    [{ maxretries: [3] }, "The value of maxretries cannot be read"],
    [{ ignoreTls: "maybe" }, "The value of ignore_tls cannot be read"],
    [{ type: "keyword", keyword: { text: "ok" } }, "The value of keyword cannot be read"],
    [{ accepted_statuscodes: "200-399" }, "The value of accepted_statuscodes cannot be read"],
    [{ type: "json-query", jsonPath: "db", jsonPathOperator: "contains", expectedValue: "lag" }, "where Kuma was down"],
  ])("%j is reported", async (monitor, note) =>
    expect((await importOf(backup([monitor]))).notesOn("m0")).toContain(note),
  );

  test.each([
    ["mysql", "mysql://u:p@db.example.com/shop", { protocol: "mysql", port: 3306 }],
    ["mysql", "mysql://u:p@db.example.com:3307/shop", { protocol: "mysql", port: 3307 }],
    ["postgres", "postgres://u:p@db.example.com/shop", { protocol: "postgres", port: 5432 }],
    ["redis", "rediss://:p@db.example.com:6380", { protocol: "redis", port: 6380, tls: true }],
  ])("a %s monitor of %s speaks its protocol", async (type, databaseConnectionString, keys) =>
    expect((await importOf(backup([{ type, databaseConnectionString }]))).monitors).toMatchObject([keys]),
  );
});

test.each([
  ["Kuma", backup([{ type: "port", hostname: "db.example.com", port: 3306 }])],
  ["Gatus", { endpoints: [endpoint("db", { url: "tcp://db.example.com:3306", conditions: ["[CONNECTED] == true"] })] }],
  ["Upptime", { sites: [{ name: "db", check: "tcp-ping", url: "db.example.com", port: 3306 }] }],
])("a bare check of port 3306 from %s logs in", async (_tool, source) =>
  expect((await importOf(source)).monitors).toMatchObject([{ protocol: "mysql" }]),
);

test.each(["json", "yaml"])("a monitor that alerted nobody is reported, from %s", async (ending) => {
  const { notifications, notesOn } = await importCase(`silent-monitor-is-mailed.${ending}`);
  expect(notifications).toMatchObject([{ monitors: ["loud"] }]);
  expect([notesOn("silent"), notesOn("loud")].map((notes) => notes.includes("It alerted nobody"))).toEqual([
    true,
    false,
  ]);
});

test("Gatus's [DOMAIN_EXPIRATION] becomes a domain monitor, alone or beside the request", async () => {
  const expiry = "[DOMAIN_EXPIRATION] > 720h";
  const endpoints = [
    endpoint("only", { url: "https://example.org", conditions: [expiry] }),
    endpoint("both", { url: "https://www.example.com/health", conditions: ["[STATUS] == 200", expiry] }),
  ];
  expect((await importOf({ endpoints })).monitors).toMatchObject([
    { name: "only", type: "domain", domain: "example.org" },
    { name: "both", expect_status: 200 },
    { type: "domain", domain: "example.com" },
  ]);
});

describe("an agent", () => {
  const locationsOf = ({ monitors }) => monitors.map(({ location }) => location);

  test("gets what AWS cannot reach or run, and the report says how to start it", async () => {
    const imported = await importOf(
      backup([
        {},
        { url: "http://192.168.1.2" },
        { url: "http://localhost:3000" },
        { type: "ping", hostname: "example.com" },
        { type: "docker", docker_container: "web", docker_host: 1 },
        { type: "docker", docker_container: "db", docker_host: 2 },
        { type: "smtp", hostname: "mx.example.com", port: 25 },
        {
          authMethod: "oauth2-cc",
          oauth_token_url: "http://auth.lan/token",
          oauth_client_id: "a",
          oauth_client_secret: "b",
        },
        { type: "push", pushToken: "abcdefghij" },
      ]),
    );
    expect(locationsOf(imported)).toEqual([
      undefined,
      "home",
      "home",
      "home",
      "home",
      "docker-2",
      "home",
      "home",
      undefined,
    ]);
    expect(imported.agents).toEqual(["home", "docker-2"]);
    expect(imported.report).toMatch(
      /start the agent "home".*perch agent-token home.*the ping program.*--docker-socket/,
    );
    expect(imported.report).not.toContain("always down");
    const config = configOf(imported.result.values);
    expect(checkAdvice(config, config.monitors)).toEqual([]);
  });

  test("is not added for a setup that AWS can reach", async () =>
    expect((await importOf(backup([{}]))).agents).toBeUndefined());

  test("gets names under a top-level domain that does not exist, of which synth warns too", async () => {
    const imported = await importCase("made-up-tld.json");
    expect(locationsOf(imported)).toEqual(["home", "home"]);
    const config = configOf({ monitors: imported.monitors.map(({ name, url }) => ({ name, url })) });
    expect(checkAdvice(config, config.monitors)).toEqual([expect.stringMatching(/"a", "b": a private/)]);
  });

  test("gives the inside answer of a URL that Gatus asked through two resolvers", async () => {
    const imported = await importCase("split-horizon.yaml");
    expect(locationsOf(imported)).toEqual(["home", undefined]);
    expect(imported.notesOn("inside-admin")).toContain("One URL cannot give both answers");
  });

  test("gets Gatus's pings", async () => {
    const conditions = ["[CONNECTED] == true", "[RESPONSE_TIME] < 50"];
    expect(
      (await importOf({ endpoints: [endpoint("a", { url: "icmp://example.com", conditions })] })).monitors,
    ).toMatchObject([
      { type: "ping", hostname: "example.com", location: "home", assertions: [{ type: "RESPONSE_TIME", value: 50 }] },
    ]);
  });

  test("keeps its secrets out of AWS", async () => {
    const bearer = (url, bearer_token) => ({ url, authMethod: "bearer", bearer_token });
    const { result, report } = await importOf(
      backup([
        bearer("https://example.com", "outside"),
        bearer("http://nas.lan", "in $side"),
        bearer("http://tv.lan", `it's "$x"`),
      ]),
    );
    expect(report).toMatch(/Give the agent these variables.*\n {2}PERCH_SECRET_PERCH_M1_TOKEN=/);
    const cwd = tempFolder({ "store.sh": secretsScript(result) });
    writeFileSync(join(cwd, "aws"), '#!/bin/sh\necho "$@" >>stored\n', { mode: 0o755 });
    await run("sh", ["store.sh"], { cwd, env: { PATH: `${cwd}:${process.env.PATH}` } });
    expect(readFileSync(join(cwd, "stored"), "utf8")).toMatch(/^[^\n]*--value=outside\n$/);
    expect(readFileSync(join(cwd, "agent-secrets.env"), "utf8")).toBe(
      `PERCH_SECRET_PERCH_M1_TOKEN='in $side'\nPERCH_SECRET_PERCH_M2_TOKEN="it's \\"\\$x\\""\n`,
    );
  });
});
