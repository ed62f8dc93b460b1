import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { failuresToAlertOf } from "../../model/monitors/alerting";
import { configOf } from "../support/config";
import { tempFolder } from "../support/files";
import { PERCH, perch, run } from "../support/processes";
import { describeWith } from "../support/tools";
import { backup, databaseOf, importOf, importPath, sample, sampleText } from "./importing";

const SQL = sampleText("kuma.sql");

describe("a backup", () => {
  let imported;
  beforeAll(async () => (imported = await importPath(sample("kuma-backup.json"))));

  test("gives monitors of each type, with their intervals and thresholds", () => {
    expect(imported).toMatchObject({ runner: "lambda", canary_interval_minutes: 1, alarm_after_failures: 1 });
    expect(imported.monitors).toMatchObject([
      { name: "front-page", group: "Shop", alarm_after_failures: 3 },
      { name: "Orders", http_method: "POST", interval_minutes: 10, timeout_ms: 30_000 },
      { display_name: "База данных", type: "tcp", port: 5432, enabled: false, timeout_ms: 16_000 },
      {
        type: "dns",
        domain: "example.com",
        record_type: "MX",
        nameserver: "1.1.1.1",
        interval_minutes: 60,
        alarm: false,
      },
      { type: "push", period_minutes: 1440, grace_minutes: 30, token: "${AWS_SSM:/perch/nightly-backup-token}" },
      { name: "NAS", location: "home", allow_self_signed: true, verify_hostname: false },
      { name: "Router", type: "ping", location: "home" },
    ]);
    expect(imported.named["front-page"].authentication).toBeUndefined();
  });

  test("routes alerts as they were, a group's to all that is in it", () => {
    expect(imported.notifications).toMatchObject([
      { type: "discord", name: "ops-chat", groups: ["Shop"], monitors: ["nightly-backup"] },
      { type: "ntfy", name: "Phone", groups: ["Shop"], api_url: "https://ntfy.example.com" },
    ]);
    expect(imported.alert_email).toEqual(["ops@example.com", "night@example.com"]);
    expect(imported.report).toContain("Alerts through matrix are lost");
  });
});

test.each([
  [{ type: "slack", slackwebhookURL: "https://example.com/1" }, { type: "slack" }],
  [{ type: "mattermost", mattermostWebhookUrl: "https://example.com/1" }, { type: "slack" }],
  [{ type: "teams", webhookUrl: "https://example.com/1" }, { type: "teams" }],
  [{ type: "GoogleChat", googleChatWebhookURL: "https://example.com/1" }, { type: "google_chat" }],
  [
    { type: "telegram", telegramBotToken: "1:a", telegramChatID: -100 },
    { type: "telegram", chat_id: "-100" },
  ],
  [{ type: "pushover", pushoverapptoken: "a", pushoveruserkey: "u", pushoverpriority: "-1" }, { priority: -1 }],
  [
    { type: "ntfy", ntfytopic: "t", ntfyusername: "u", ntfypassword: "p" },
    { headers: { Authorization: expect.stringMatching(/^\$\{AWS_SSM:.*authorization\}$/) } },
  ],
  [
    {
      type: "webhook",
      webhookURL: "https://example.com/1",
      webhookAdditionalHeaders: '{"X-Api-Key": "k", "X-Team": 7, "Content-Type": "text/plain"}',
    },
    { headers: { "X-Api-Key": expect.stringMatching(/^\$\{AWS_SSM:/), "X-Team": "7" } },
  ],
  [
    {
      type: "discord",
      discordWebhookUrl: "https://example.com/1",
      discordPrefixMessage: "Look <@!12> <@&34> @everyone",
    },
    { mention: ["12", "&34", "everyone"] },
  ],
  [
    {
      type: "PagerDuty",
      pagerdutyIntegrationKey: "k",
      pagerdutyIntegrationUrl: "https://events.eu.pagerduty.com/v2/enqueue",
    },
    { type: "pagerduty", api_url: "https://events.eu.pagerduty.com" },
  ],
])("the notification %j becomes a channel", async (config, channel) => {
  expect((await importOf(backup([{}], [config]))).notifications).toMatchObject([channel]);
});

test.each([
  [{ interval: 60, retryInterval: 60, maxretries: 0 }, 1, undefined],
  [{ interval: 60, retryInterval: 20, maxretries: 2 }, 2, undefined],
  [{ interval: 300, retryInterval: 300, maxretries: 2 }, 3, undefined],
  [{ interval: 3600, retryInterval: 60, maxretries: 3 }, 1, 180],
  [{ interval: 3600, retryInterval: 60, maxretries: 3, method: "POST" }, 2, undefined],
  [{ interval: 600, retryInterval: 120, maxretries: 6 }, 3, undefined],
  [{ interval: 60, maxretries: 23 }, 24, undefined],
])("%j alerts after %i runs, confirmed after %s s", async (timing, runs, pause) => {
  const { alarm_after_failures, monitors } = await importOf(backup([timing]));
  expect([alarm_after_failures, monitors[0].confirm_after_seconds]).toEqual([runs, pause]);
});

test.each([
  [
    { type: "smtp", hostname: "mx.example.com", port: 587, smtpSecurity: "starttls" },
    { type: "ssl", starttls: "smtp" },
  ],
  [
    { type: "port", hostname: "mx.example.com", port: 143, smtpSecurity: "starttls", expiryNotification: true },
    { starttls: "imap" },
  ],
  [
    { type: "websocket-upgrade", url: "wss://example.com/live" },
    { type: "websocket", url: "wss://example.com/live" },
  ],
  [
    {
      type: "grpc-keyword",
      grpcUrl: "rpc.example.com:50051",
      grpcServiceName: "Health",
      grpcBody: '{"service":"orders"}',
    },
    { type: "grpc", hostname: "rpc.example.com", port: 50_051, service: "orders", tls: false },
  ],
  [
    { type: "postgres", databaseConnectionString: "postgres://u:planted@db.example.com/shop" },
    { type: "tcp", hostname: "db.example.com", port: 5432 },
  ],
  [{ ipFamily: "ipv4" }, { ip_version: 4 }],
  [
    { authMethod: "mtls", tlsCert: "-----BEGIN CERTIFICATE-----", tlsKey: "planted" },
    { client_certificate: { private_key: "${AWS_SSM:/perch/m0-private_key}" } },
  ],
  [
    {
      authMethod: "oauth2-cc",
      oauth_token_url: "https://example.com/token",
      oauth_client_id: "id",
      oauth_client_secret: "planted",
    },
    { authentication: { type: "OAUTH_CLIENT_CREDENTIALS", client_id: "id" } },
  ],
])("%j becomes %j", async (monitor, keys) => {
  const { monitors, report } = await importOf(backup([monitor]));
  expect(monitors).toMatchObject([keys]);
  expect(JSON.stringify(monitors) + report).not.toContain("planted");
});

test.each([
  [{ upsideDown: true }, "leftOut: It is upside down"],
  [{ authMethod: "ntlm" }, "leftOut: Perch has no NTLM"],
  [{ type: "steam" }, "leftOut: Perch has no steam check"],
  [{ headers: "{broken" }, "leftOut: Its headers are not a JSON object"],
  [{ proxyId: 1 }, "action: It used a proxy"],
  [{ type: "json-query", jsonPath: "$sum(a)", expectedValue: "1" }, 'weaker: The JSON query "$sum(a) == 1" is dropped'],
])("%j is reported", async (monitor, note) =>
  expect((await importOf(backup([monitor]))).notesOn("m0")).toContain(note),
);

test("a job's first failure is told soon, whatever the other monitors' interval and threshold", async () => {
  const { result } = await importOf(
    backup([
      { interval: 3600, maxretries: 4 },
      { type: "push", interval: 600 },
    ]),
  );
  const [, job] = configOf(result.values).monitors;
  expect([job.interval_minutes, failuresToAlertOf(job)]).toEqual([5, 1]);
});

test("a certificate is warned of only where Kuma did", async () => {
  const choices = [{}, {}, { expiryNotification: true }, { expiryNotification: true, ignoreTls: true }];
  const { result } = await importOf(backup(choices.map((choice) => ({ expiryNotification: false, ...choice }))));
  expect(configOf(result.values).monitors.map((monitor) => monitor.certificate_warning_days)).toEqual([0, 0, 21, 0]);
});

describe("a database", () => {
  test("publishes only what a published page did, in its order and under its headings", async () => {
    const imported = await importPath(databaseOf(SQL));
    expect(imported.status_page).toEqual({ title: "Shop status", description: "How the shop is doing" });
    expect(
      imported.monitors.map(({ name, group, public: shown, show_target, description }) => [
        name,
        group,
        shown,
        show_target,
        description,
      ]),
    ).toEqual([
      ["shop", "Services", undefined, true, undefined],
      ["api", "Services", undefined, undefined, undefined],
      ["billing", "Rack 4", false, undefined, "Behind the proxy"],
    ]);
  });

  test("says when reminders split a channel", async () => {
    const { report } = await importPath(dirname(databaseOf(`${SQL}\nINSERT INTO monitor_notification VALUES (2, 1);`)));
    expect(report).toContain("The channels gotify, gotify-2 are one");
  });

  test("gives channels, reminders, proxies and a group's maintenance", async () => {
    const imported = await importPath(dirname(databaseOf(SQL)));
    expect(imported.notifications).toMatchObject([
      { type: "gotify", priority: 9, remind_every_minutes: 30, monitors: ["shop"] },
    ]);
    expect(imported.named.billing.proxy).toBe("http://probe:${AWS_SSM:/perch/billing-password}@proxy.example.com:3128");
    expect(imported.notesOn("billing")).not.toContain("Out of reach");
    expect(imported.maintenance).toEqual([
      {
        title: "Patching",
        start: "2024-01-01 23:30",
        duration_minutes: 90,
        repeat: "weekly",
        weekdays: ["sun", "wed"],
        time_zone: "Europe/Berlin",
      },
    ]);
  });

  test("keeps the title of maintenance that no published page announced off the page", async () => {
    const { maintenance } = await importPath(
      databaseOf(`${SQL} UPDATE maintenance_status_page SET status_page_id = 2`),
    );
    expect(maintenance.map(({ title, start }) => [title, start])).toEqual([[undefined, "2024-01-01 23:30"]]);
  });

  test("with no published page, locks the page", async () => {
    const { status_page, monitors } = await importPath(databaseOf(`${SQL} UPDATE status_page SET published = 0`));
    expect(status_page).toEqual({ password_hash: expect.any(String) });
    expect(monitors.filter((monitor) => monitor.public === false)).toEqual([]);
  });

  test("of an early version, with one table and few columns, is enough", async () => {
    const path = databaseOf(
      "CREATE TABLE monitor (id, name, type, url); INSERT INTO monitor VALUES (1, 'a', 'http', 'https://example.com')",
    );
    expect((await importPath(path)).monitors).toMatchObject([{ name: "a", url: "https://example.com" }]);
  });

  const withMaintenance = (columns) => importPath(databaseOf(`${SQL} UPDATE maintenance SET ${columns}`));

  test.each([
    [
      "strategy = 'single', start_date = '2099-03-01 22:00:00', end_date = '2099-03-02 01:00:00'",
      [{ start: "2099-03-01 22:00", end: "2099-03-02 01:00" }],
    ],
    ["strategy = 'single', start_date = '2020-03-01 22:00:00', end_date = '2020-03-02 01:00:00'", []],
    ["active = 0", []],
    [
      "strategy = 'recurring-interval', interval_day = 1, end_date = '2099-01-01 00:00'",
      [{ repeat: "daily", until: "2099-01-01 00:00" }],
    ],
    [
      "strategy = 'recurring-interval', interval_day = 7, start_date = '2025-06-03 00:00'",
      [{ start: "2025-06-03 23:30", weekdays: ["tue"] }],
    ],
    [
      `strategy = 'recurring-day-of-month', days_of_month = '[15,"lastDay1"]'`,
      [{ start: "2024-01-15 23:30", repeat: "monthly" }, { start: "2024-01-31 23:30" }],
    ],
    [
      "strategy = 'cron', cron = '30 3 * * MON-WED', duration = 600",
      [{ start: "2024-01-01 03:30", duration_minutes: 10, weekdays: ["mon", "tue", "wed"] }],
    ],
    [
      "strategy = 'cron', cron = '0 1,13 * * *', duration = 60",
      [{ start: "2024-01-01 01:00", repeat: "daily" }, { start: "2024-01-01 13:00" }],
    ],
  ])("maintenance with %s", async (columns, windows) =>
    expect((await withMaintenance(columns)).maintenance ?? []).toMatchObject(windows),
  );

  test.each([
    ["strategy = 'cron', cron = '*/10 * * * *', duration = 60", "is left out, so alerts are sent during it"],
    ["strategy = 'recurring-interval', interval_day = 3", "it repeats every 3 days"],
    ["timezone = 'SAME_AS_SERVER'", "now uses UTC"],
    ["strategy = 'manual'", "is now paused"],
  ])("maintenance with %s is reported", async (columns, note) =>
    expect((await withMaintenance(columns)).notesOn("api")).toContain(note),
  );

  test("that is another program's, or is cut short, is refused in words", async () => {
    await expect(importPath(databaseOf("CREATE TABLE notes (text)"))).rejects.toThrow(
      "a SQLite database with no monitor table",
    );
    const path = databaseOf(SQL);
    writeFileSync(path, readFileSync(path).subarray(0, 5000));
    await expect(importPath(path)).rejects.toThrow("SQLite cannot read it");
  });
});

describeWith(["sqlite3"], "a database in WAL mode, written by SQLite itself", () => {
  const CHANGES = [
    "PRAGMA journal_mode = WAL",
    `.read ${JSON.stringify(sample("kuma.sql"))}`,
    "PRAGMA wal_checkpoint(TRUNCATE)",
    "INSERT INTO monitor (name, url) VALUES ('only-in-the-log', 'https://example.com'); DELETE FROM monitor WHERE name = 'api'",
  ];
  const namesIn = (cwd) => JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")).monitors.map(({ name }) => name);
  const bytesIn = (folder) =>
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString("base64")]);

  test("has its log read, and no file changed or left behind", async () => {
    const [data, cwd, TMPDIR] = [tempFolder(), tempFolder(), tempFolder()];
    await run("sqlite3", ["kuma.db", ".dbconfig no_ckpt_on_close on", ...CHANGES], { cwd: data });
    const before = bytesIn(data);
    expect(readFileSync(join(data, "kuma.db"), "latin1")).not.toContain("only-in-the-log");
    expect(
      await perch(["import", join(data, "kuma.db"), "--output", "out.json"], { cwd, env: { TMPDIR } }),
    ).toMatchObject({ code: 0 });
    expect(namesIn(cwd)).toEqual(["shop", "billing", "only-in-the-log"]);
    expect(bytesIn(data)).toEqual(before);
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith("perch"))).toEqual([]);
  });

  test("is reported when it was copied without its log", async () => {
    const data = tempFolder();
    await run("sqlite3", ["kuma.db", ".dbconfig no_ckpt_on_close on", ...CHANGES], { cwd: data });
    expect((await importPath(data)).report).not.toContain("-wal");
    rmSync(join(data, "kuma.db-wal"));
    expect((await importPath(data)).report).toContain("There is no -wal file beside the database");
  });

  test("is read while it is open, without what is not yet committed", async () => {
    const cwd = tempFolder({ "import.sh": `"${process.execPath}" "${PERCH}" import kuma.db --output out.json` });
    const unfinished = "BEGIN; INSERT INTO monitor (name, url) VALUES ('uncommitted', 'https://example.com')";
    await run("sqlite3", ["kuma.db", ...CHANGES, unfinished, ".shell sh import.sh"], { cwd });
    expect(namesIn(cwd)).toEqual(["shop", "billing", "only-in-the-log"]);
  });
});
