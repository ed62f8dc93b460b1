import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { tempFolder } from "../support/files";
import { endpoint, importOf, importPath, sample } from "./importing";

describe("the sample", () => {
  let imported;
  beforeAll(async () => (imported = await importPath(sample("gatus.yaml"))));

  test("gives monitors of each type, through anchors and merge keys", () => {
    expect(imported.variables).toEqual({ DOMAIN: "${AWS_SSM:/perch/DOMAIN}" });
    expect(imported.named).toMatchObject({
      "front-page": { display_name: "Front page", group: "Core", url: "https://${DOMAIN}/", expect_status: 200 },
      "core-api": {
        headers: { Authorization: "Bearer ${AWS_SSM:/perch/API_TOKEN}", "X-Version": "1.10" },
        body: JSON.stringify({ query: 'query($id: ID) { shop(id: "Core") { open } }\n' }),
        timeout_ms: 90_000,
        allow_self_signed: true,
        interval_minutes: 5,
      },
      "staging-api": {
        url: "https://staging.example.com/health",
        authentication: { client_secret: "${AWS_SSM:/perch/CLIENT_SECRET}", scope: "read status" },
      },
      "monitor-1st-resolver": { type: "dns", port: 5353, assertions: [{ value: "example.com" }] },
      ldap: { type: "ssl", port: 636, assertions: [{ value: 36, unit: "HOURS" }] },
      mail: { type: "ssl", starttls: "smtp", port: 587, assertions: [{ type: "CERTIFICATE_EXPIRY", value: 2 }] },
      bastion: { type: "tcp", port: 22, expected_response: "SSH-" },
      router: { type: "ping", location: "home" },
      domain: { type: "domain" },
      reverse: { type: "dns", record_type: "PTR" },
      retired: { enabled: false },
      backup: { type: "push", period_minutes: 1440 },
    });
    expect(imported.monitors).toContainEqual(
      expect.objectContaining({ display_name: "数据库", type: "tcp", hostname: "2001:db8::1", port: 5432 }),
    );
    expect(imported.canary_interval_minutes).toBe(1);
    expect(imported.notifications).toEqual([
      { type: "slack", webhook_url: "${AWS_SSM:/perch/SLACK_WEBHOOK}", monitors: ["front-page"] },
    ]);
  });

  test.each([
    ["core-api", 'weaker: The condition "[IP] == 192.0.2.1" is dropped'],
    ["core-api", "action: client.dns-resolver is dropped"],
    ["bastion", "nobody logs in"],
    ["domain", "[DOMAIN_EXPIRATION] has lost its limit"],
  ])("notes of %s: %s", (subject, note) => expect(imported.notesOn(subject)).toContain(note));

  test("lists a setting that is dropped, but not a key that only holds an anchor", () => {
    expect(imported.report).toMatch(/no equivalent:\n {2}- storage\n/);
  });
});

test.each([
  "[STATUS] == ${CODE}",
  "[BODY].a == [BODY].b",
  "[BODY].a != any(${BAD})",
  "len([BODY]) < 5",
  "[BODY].age < 5m",
  "[RESPONSE_TIME] == 5",
  "[STATUS]==200",
])("the condition %s is listed as dropped", async (condition) => {
  const { notesOn } = await importOf({
    endpoints: [endpoint("a", { conditions: ["[CONNECTED] == true", condition] })],
  });
  expect(notesOn("a")).toContain(`weaker: The condition "${condition}" is dropped.`);
});

test("a key that is unknown, or whose value cannot be read, is listed", async () => {
  const { report } = await importOf({ endpoints: [endpoint("a", { colour: "red", client: { timeout: "soon" } })] });
  expect(report).toContain("  - colour, client.timeout");
});

test("a fallback stands in for its variable anywhere, and may hold another variable", async () => {
  const { monitors } = await importOf({
    endpoints: [
      endpoint("a", { url: "https://${HOST:-${APP}}.example.com", conditions: ["[STATUS] == ${STATUS:=401}"] }),
      endpoint("b", { url: "tcp://example.com:${PORT:-5432}", conditions: ["[CONNECTED] == true"] }),
    ],
  });
  expect(monitors).toMatchObject([{ url: "https://${APP}.example.com", expect_status: 401 }, { port: 5432 }]);
});

test("fallbacks nest to any depth, and a credential's is never used", async () => {
  const { monitors } = await importOf(`endpoints:
  - name: a
    url: https://\${HOST:=\${APP:=\${NAME:=shop}}}.example.com/?id=\${API_KEY:-\${OLD:-planted}}
    conditions: \${CONDITIONS:=['[STATUS] == \${STATUS:=401}']}`);
  expect(monitors).toMatchObject([
    { url: "https://shop.example.com/?id=${AWS_SSM:/perch/API_KEY}", expect_status: 401 },
  ]);
});

test("a variable that was escaped for Flux is a variable in a plain config too", async () => {
  const { notifications, result } = await importOf({
    alerting: { slack: { "webhook-url": "$${SLACK_URL}" } },
    endpoints: [endpoint("a", { alerts: [{ type: "slack" }] })],
  });
  expect(notifications).toEqual([{ type: "slack", webhook_url: "${AWS_SSM:/perch/SLACK_URL}" }]);
  expect(result.secrets.map(({ value }) => value)).toEqual([undefined]);
});

test("a template that was never filled in is reported, and a GraphQL query is not one", async () => {
  const { notesOn } = await importOf({
    endpoints: [
      endpoint("a", { url: "https://example.com/{{ health_path }}" }),
      endpoint("b", { body: "{shop{hours{open}}}", graphql: true }),
    ],
  });
  expect(["a", "b"].map((name) => notesOn(name).includes("action: A {{ ... }}"))).toEqual([true, false]);
});

test("success-threshold, which is 2 unless set, holds back the recovery", async () => {
  const alerts = (...thresholds) => ({
    alerts: thresholds.map((passes) => ({ type: "slack", "success-threshold": passes })),
  });
  const imported = await importOf({
    alerting: { slack: { "webhook-url": "$HOOK" } },
    endpoints: [[undefined], [2], [1], [5, 4], [50]].map((passes, index) => endpoint(`m${index}`, alerts(...passes))),
    "external-endpoints": [{ name: "job", ...alerts(2) }],
  });
  expect(imported.recover_after_passes).toBe(2);
  expect(imported.monitors.map((monitor) => monitor.recover_after_passes)).toEqual([
    undefined,
    undefined,
    1,
    4,
    10,
    undefined,
  ]);
  expect(imported.notesOn("m3")).toContain("now all have the lowest");
  expect(imported.notesOn("m4")).toContain("10");
  expect(imported.notesOn("job")).toContain("recovers with its first good report");
});

test("a public resolver and what an endpoint hides from the page need no note", async () => {
  const more = { client: { "dns-resolver": "tcp://1.1.1.1:53" }, ui: { "hide-url": true } };
  expect((await importOf({ endpoints: [endpoint("a", more)] })).notesOn("a")).toBe("");
});

test.each([
  ["24h", 3, 2880],
  ["24h", 1, 60],
  ["5m", 1, 5],
])("a job with a heartbeat of %s and a threshold of %i may be %i minutes late", async (interval, threshold, grace) => {
  const { monitors, alarm_after_failures, report } = await importOf({
    alerting: { slack: { "webhook-url": "$HOOK", "default-alert": { "failure-threshold": threshold } } },
    "external-endpoints": [{ name: "job", heartbeat: { interval }, alerts: [{ type: "slack" }] }],
  });
  expect([monitors[0].grace_minutes, alarm_after_failures]).toEqual([grace, undefined]);
  expect(report.includes("Lower grace_minutes")).toBe(threshold > 1);
});

describe("alerts", () => {
  test.each([
    ["slack", { "webhook-url": "https://example.com/1" }, { type: "slack" }],
    ["discord", { "webhook-url": "https://example.com/1" }, { type: "discord" }],
    ["teams-workflows", { "webhook-url": "https://example.com/1" }, { type: "teams" }],
    ["googlechat", { "webhook-url": "https://example.com/1" }, { type: "google_chat" }],
    [
      "telegram",
      { token: "1:a", id: "-100", "topic-id": "7" },
      { type: "telegram", chat_id: "-100", message_thread_id: 7 },
    ],
    ["telegram", { token: "$T", id: "$CHAT" }, { bot_token: "${AWS_SSM:/perch/T}", chat_id: "${AWS_SSM:/perch/CHAT}" }],
    [
      "ntfy",
      { topic: "t", url: "https://ntfy.example.com" },
      { topic: "${AWS_SSM:/perch/ntfy-topic}", api_url: "https://ntfy.example.com" },
    ],
    ["pagerduty", { "integration-key": "k" }, { routing_key: "${AWS_SSM:/perch/pagerduty-routing_key}" }],
    ["pushover", { "application-token": "a", "user-key": "u", priority: 2 }, { type: "pushover", priority: 2 }],
    ["gotify", { "server-url": "https://push.example.com", token: "t" }, { type: "gotify", priority: 5 }],
    ["mattermost", { "webhook-url": "https://example.com/hooks/1" }, { type: "slack" }],
    ["custom", { url: "https://hooks.slack.com/services/1" }, { type: "slack" }],
    ["custom", { url: "https://discord.com/api/webhooks/1/a" }, { type: "discord" }],
    ["custom", { url: "https://ntfy.sh/$TOPIC" }, { type: "ntfy", topic: "${AWS_SSM:/perch/TOPIC}" }],
    [
      "custom",
      { url: "https://ntfy.example.com/", headers: { Authorization: "Bearer $PUSH" }, body: '{"topic": "$TOPIC"}' },
      {
        api_url: "https://ntfy.example.com",
        topic: "${AWS_SSM:/perch/TOPIC}",
        headers: { Authorization: "Bearer ${AWS_SSM:/perch/PUSH}" },
      },
    ],
    [
      "custom",
      { url: "https://apprise.example.com/notify/ops", body: '{"tag": "night"}' },
      { type: "apprise", key: "${AWS_SSM:/perch/custom-key}", tag: "night" },
    ],
  ])("%s with %j becomes a channel", async (type, provider, channel) => {
    const { notifications } = await importOf({
      alerting: { [type]: provider },
      endpoints: [endpoint("a", { alerts: [{ type }] })],
    });
    expect(notifications).toMatchObject([channel]);
  });

  test.each([{ url: "https://example.com/alerts" }, { url: "https://ntfy.example.com/ops?auth=planted" }])(
    "a custom alert to %j is reported as lost",
    async (custom) => {
      const imported = await importOf({
        alerting: { custom },
        endpoints: [endpoint("a", { alerts: [{ type: "custom" }] })],
      });
      expect(imported.notifications).toBeUndefined();
      expect(imported.notesOn("a")).toContain("action: Alerts through custom are lost");
    },
  );

  test("a custom alert keeps the headers that let it in, and its trust in any issuer", async () => {
    const headers = {
      Authorization: "Basic planted",
      "X-Team": "web",
      "Content-Type": "text/plain",
      Title: "Gatus",
      "X-About": "[ENDPOINT_NAME]",
    };
    const { notifications, notesOn } = await importOf({
      alerting: { custom: { url: "https://ntfy.example.com/ops", headers, client: { insecure: true } } },
      endpoints: [endpoint("a", { alerts: [{ type: "custom" }] })],
    });
    expect(notifications[0].headers).toEqual({
      Authorization: "${AWS_SSM:/perch/custom-authorization}",
      "X-Team": "web",
    });
    expect(notifications[0].allow_self_signed).toBe(true);
    expect(notesOn("a")).toContain("must now match its name");
  });

  test("an address that heard of fewer monitors than another still hears only of those", async () => {
    const imported = await importOf({
      alerting: {
        email: { to: "all@example.com", overrides: [{ group: "data", to: "all@example.com,dba@example.com" }] },
      },
      endpoints: ["web", "data"].map((group) => endpoint(group, { group, alerts: [{ type: "email" }] })),
    });
    expect(imported.alert_email).toEqual(["all@example.com"]);
    expect(imported.notifications).toMatchObject([{ type: "email", to: "dba@example.com", groups: ["data"] }]);
  });

  test("each monitor reaches the channels that it did, after as many failures", async () => {
    const slack = (more = {}) => ({ alerts: [{ type: "slack", ...more }] });
    const imported = await importOf({
      alerting: {
        slack: {
          "webhook-url": "$MAIN_WEBHOOK",
          "default-alert": { "failure-threshold": 4 },
          overrides: [{ group: "data", "webhook-url": "$DATA_WEBHOOK" }],
        },
        email: { to: "a@example.com,b@example.com", password: "planted" },
        matrix: { "access-token": "planted" },
        discord: { "webhook-url": "$UNUSED_WEBHOOK" },
      },
      endpoints: [
        endpoint("web", { group: "front", ...slack() }),
        endpoint("quiet", { group: "front", ...slack({ enabled: false }) }),
        endpoint("db", { group: "data", ...slack({ "failure-threshold": 1 }) }),
        endpoint("cache", { group: "data", ...slack() }),
        endpoint(
          "own",
          slack({ "provider-override": { "webhook-url": "$OWN_WEBHOOK" }, "minimum-reminder-interval": "1h" }),
        ),
        endpoint("mailed", {
          alerts: [{ type: "email" }, { type: "matrix", "failure-threshold": 9 }, { type: "twilio" }],
        }),
      ],
    });
    expect(imported.notifications).toEqual([
      { type: "slack", webhook_url: "${AWS_SSM:/perch/MAIN_WEBHOOK}", monitors: ["web"] },
      { type: "slack", name: "slack-2", webhook_url: "${AWS_SSM:/perch/DATA_WEBHOOK}", groups: ["data"] },
      {
        type: "slack",
        name: "slack-3",
        webhook_url: "${AWS_SSM:/perch/OWN_WEBHOOK}",
        remind_every_minutes: 60,
        monitors: ["own"],
      },
    ]);
    expect(imported.alert_email).toEqual(["a@example.com", "b@example.com"]);
    expect(
      imported.monitors.map(
        (monitor) => monitor.alarm ?? monitor.alarm_after_failures ?? imported.alarm_after_failures,
      ),
    ).toEqual([4, false, 1, 4, 4, 3]);
    expect(imported.notesOn("mailed")).toMatch(/Alerts through matrix are lost[^]*no alerting.twilio/);
    expect(["quiet", "mailed"].map((name) => imported.notesOn(name).includes("now mailed"))).toEqual([true, false]);
    expect(imported.report).not.toMatch(/UNUSED_WEBHOOK|planted/);
  });
});

test("maintenance keeps its days, its zone and its endpoints", async () => {
  const { maintenance, notesOn } = await importOf({
    maintenance: { start: "23:00", duration: "1h30m", timezone: "Europe/Amsterdam", every: ["Monday", "Thursday"] },
    endpoints: [
      endpoint("a", {
        "maintenance-windows": [
          { start: "7:30", duration: "40m" },
          { start: "9:00", duration: "1h", enabled: false },
        ],
      }),
      endpoint("b", { "maintenance-windows": [{ start: "late", duration: "1h" }] }),
    ],
  });
  expect(maintenance).toEqual([
    {
      start: "2024-01-01 23:00",
      duration_minutes: 90,
      time_zone: "Europe/Amsterdam",
      repeat: "weekly",
      weekdays: ["mon", "thu"],
    },
    { start: "2024-01-01 07:30", duration_minutes: 40, time_zone: "UTC", repeat: "daily", monitors: ["a"] },
  ]);
  expect(notesOn("b")).toContain("action: A maintenance window is left out");
});

describe("a config that is split up or embedded", () => {
  const FILES = {
    "a.yaml": stringify({
      endpoints: [endpoint("a", { alerts: [{ type: "slack" }] })],
      alerting: { slack: { "default-alert": { "failure-threshold": 7 } } },
    }),
    "more/b.yml": stringify({ endpoints: [endpoint("b")] }),
    "settings.yaml": stringify({
      alerting: { slack: { "webhook-url": "$HOOK" } },
      security: { oidc: { "client-id": "x" } },
    }),
  };
  const WHOLE = {
    monitors: [{ name: "a" }, { name: "b" }],
    notifications: [{ type: "slack", monitors: ["a"] }],
    alarm_after_failures: 7,
    status_page: { password_hash: expect.any(String) },
  };

  test("a folder is merged, without its hidden copies and other files", async () => {
    const others = {
      "..data/a.yaml": FILES["a.yaml"],
      "notes.txt": "endpoints: [",
      "template.yaml": "a: {{ b }} c",
      "empty.yaml": "",
    };
    const folder = tempFolder({ ...FILES, ...others });
    expect(await importPath(folder)).toMatchObject(WHOLE);
  });

  test("a mounted ConfigMap's links are followed", async () => {
    const folder = tempFolder({ "..data/a.yaml": FILES["a.yaml"] });
    symlinkSync("..data/a.yaml", join(folder, "a.yaml"));
    expect((await importPath(folder)).monitors).toHaveLength(1);
  });

  test("several files are merged", async () => {
    const folder = tempFolder(FILES);
    expect(await importPath(...Object.keys(FILES).map((name) => join(folder, name)))).toMatchObject(WHOLE);
  });

  test("so are the files in a ConfigMap", async () => {
    expect(await importOf(stringify({ apiVersion: "v1", kind: "ConfigMap", data: FILES }))).toMatchObject(WHOLE);
  });

  test("a broken file in a folder is named", () =>
    expect(importPath(tempFolder({ ...FILES, "c.yaml": "endpoints: [" }))).rejects.toThrow(
      /c\.yaml: that is not valid YAML/,
    ));

  test("a HelmRelease and a ConfigMap are found among other documents", async () => {
    expect(await importPath(sample("gatus-helm.yaml"))).toMatchObject({
      monitors: [{ name: "menu" }, { name: "orders", interval_minutes: 2 }],
      notifications: [{ type: "pushover", token: "${AWS_SSM:/perch/PUSHOVER_TOKEN}" }],
      alarm_after_failures: 5,
      status_page: { title: "Café status" },
      result: { total: 2 },
    });
  });

  test.each([
    [true, { ingress: { annotations: { "nginx.ingress.kubernetes.io/auth-url": "https://login.example.com" } } }],
    [true, { ingress: { annotations: { "traefik.ingress.kubernetes.io/router.middlewares": "sso@kubernetescrd" } } }],
    [true, { services: { gatus: { labels: ["traefik.http.routers.gatus.middlewares=authelia@docker"] } } }],
    [true, { extraObjects: [{ kind: "SecurityPolicy", spec: { extAuth: { http: { path: "/verify" } } } }] }],
    [true, { extraObjects: [{ kind: "IngressRoute", spec: { routes: [{ middlewares: [{ name: "auth" }] }] } }] }],
    [true, { security: { basic: { username: "admin" } } }],
    [false, { ingress: { annotations: { "traefik.ingress.kubernetes.io/router.middlewares": "gzip@file" } } }],
  ])("the page is locked (%s) when the config stands beside %j", async (locked, others) => {
    const { status_page } = await importOf(stringify({ ...others, config: { endpoints: [endpoint("authelia")] } }));
    expect(status_page).toEqual(locked ? { password_hash: expect.any(String) } : undefined);
  });
});
