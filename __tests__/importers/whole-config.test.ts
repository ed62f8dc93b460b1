// What holds for every source: names, intervals, timeouts, credentials and the report.
import { configText } from "../../cli/import-report";
import { billFor } from "../../lib/cost/bill";
import { usageOf } from "../../lib/cost/usage";
import { planRuns } from "../../model/planning/run-plan";
import { configOf } from "../support/config";
import { backup, endpoint, importOf, importPath, sample } from "./importing";

const namesOf = async (titles) =>
  (await importOf({ endpoints: titles.map((title) => endpoint(title)) })).monitors.map(({ name }) => name);

describe("names", () => {
  test("are legal and unique in any case, whatever they were", async () => {
    const titles = ["api", "API", "api-2", "perch-heartbeat", "__proto__", "x".repeat(70), "x".repeat(71), "a\nb = 1"];
    const { monitors, result } = await importOf({ endpoints: titles.map((title) => endpoint(title)) });
    expect(configOf({ monitors }).monitors.map((item) => item.display_name ?? item.name)).toEqual(titles);
    expect(configText(result, "tfvars")).not.toMatch(/^b = 1/m);
  });

  test("in other scripts do not depend on their order or their neighbours", async () => {
    const titles = ["数据库", "网关", "API 数据库", "API 网关", "Сервер 1", "Шлюз 1", "🛒", "📦"];
    const names = await namesOf(titles);
    expect(await namesOf(titles.toReversed())).toEqual(names.toReversed());
    expect(await namesOf(titles.slice(3))).toEqual(names.slice(3));
  });
});

test("the commonest interval is the canary's, and each that had to change is reported", async () => {
  const intervals = ["5m", "5m", "5m", "10s", "100s", "24h"];
  const imported = await importOf({
    endpoints: intervals.map((interval, index) => endpoint(`m${index}`, { interval })),
  });
  expect(imported.canary_interval_minutes).toBe(5);
  expect(imported.monitors.map(({ interval_minutes }) => interval_minutes)).toEqual([
    undefined,
    undefined,
    undefined,
    1,
    2,
    60,
  ]);
  expect(["m0", "m3", "m4", "m5"].map((name) => /interval of (.*?),/.exec(imported.notesOn(name))?.[1])).toEqual([
    undefined,
    "10 s is now 1 minute",
    "100 s is now 2 minutes",
    "1440 minutes is now 60 minutes",
  ]);
});

test.each([
  ["alone", [{}]],
  ["beside a monitor that reads a secret", [{}, { authMethod: "bearer", bearer_token: "t" }]],
  ["when it is paused", [{ active: false }, { timeout: 5 }]],
  ["among many", Array(250).fill({})],
])("a timeout is cut to the most that fits one run: %s", async (_title, monitors) => {
  const { result, notesOn } = await importOf(
    backup(monitors.map((monitor) => ({ interval: 60, timeout: 59, ...monitor }))),
  );
  const limit = result.values.monitors[0].timeout_ms;
  const runsWith = (extra) => {
    const longer = result.values.monitors.map((monitor) => ({
      ...monitor,
      enabled: true,
      timeout_ms: monitor.timeout_ms + extra,
    }));
    try {
      return planRuns(configOf({ ...result.values, monitors: longer })).length;
    } catch {
      return Infinity;
    }
  };
  expect([runsWith(0), runsWith(1000) > 1]).toEqual([1, true]);
  expect(notesOn("m0")).toContain(`The timeout of 59 s is now ${limit / 1000} s`);
});

test.each([
  ["http://192.168.1.1:8080", "home"],
  ["http://jellyfin:8096", "home"],
  ["http://api.shop.svc.cluster.local", "home"],
  ["http://my_app.default:80", "home"],
  ["https://user:password@nas.lan", "home"],
  ["tcp://db:5432", "home"],
  ["http://localhost", "home"],
  ["https://[2001:db8::1]", "home"],
  ["starttls://mx.example.com:25", "home"],
  ["https://example.com", undefined],
  ["https://odd-.example.com", undefined],
  ["https://${HOST}/", undefined],
  ["https://app.${DOMAIN}", undefined],
])("%s gets the agent %s", async (url, agent) => {
  const { monitors } = await importOf({ endpoints: [endpoint("a", { url, conditions: ["[CONNECTED] == true"] })] });
  expect(monitors.map(({ location }) => location)).toEqual([agent]);
});

test.each([
  { type: "gotify", gotifyserverurl: "http://gotify", gotifyapplicationToken: "t" },
  { type: "webhook", webhookURL: "http://192.168.1.5:5678/hook" },
])("a $type channel whose server AWS cannot reach is reported", async (channel) => {
  const { report } = await importOf(backup([{}], [channel]));
  expect(report).toContain(`AWS cannot reach the server of the channel ${channel.type}`);
});

describe("the bill", () => {
  const withAlerts = (count) => backup(Array(count).fill({}), [{ type: "smtp", smtpTo: "ops@example.com" }]);
  const billOf = (values) => billFor(usageOf(configOf(values))).total.withFreeTier;

  test("a short list keeps its alarms, on the cheaper runner", async () => {
    const { result, report } = await importOf(withAlerts(5));
    expect(result.values.monitors.filter(({ alarm }) => alarm === false)).toEqual([]);
    expect(result.price.withFreeTier).toBe(billOf(result.values));
    const monitors = result.values.monitors.map(({ timeout_ms, ...monitor }) => monitor);
    expect(result.price.withFreeTier).toBeLessThan(billOf({ ...result.values, monitors, runner: "synthetics" }));
    expect(report).not.toContain("alarm = false");
  });

  test("a long list gives up its alarms, and the report says what that saves", async () => {
    const { result, report } = await importOf(withAlerts(60));
    expect(result.values.monitors.filter(({ alarm }) => alarm !== false)).toEqual([]);
    expect(result.price.withFreeTier).toBe(billOf(result.values));
    const monitors = result.values.monitors.map(({ alarm, ...monitor }) => monitor);
    const saving = billOf({ ...result.values, monitors }) - result.price.withFreeTier;
    expect(saving).toBeGreaterThan(5);
    expect(report).toContain(`To save $${saving.toFixed(2)} a month, every monitor has alarm = false`);
  });

  test("a long list that was on Synthetics keeps its alarms", async () => {
    const list = Array.from({ length: 60 }, (_, index) => `{ name = "m${index}", url = "https://example.com" }`);
    const { monitors } = await importOf(`variable "monitors" {\n  default = [${list.join()}]\n}\n`);
    expect(monitors.map(({ alarm }) => alarm)).toEqual(Array(60).fill(undefined));
  });
});

describe("credentials", () => {
  test("each gets one parameter and the command that stores it", async () => {
    const { result, report } = await importPath(sample("kuma-backup.json"));
    expect(result.secrets.map(({ value }) => value).sort()).toEqual([
      "https://discord.example.com/api/webhooks/1/planted-discord",
      'planted "body"',
      "planted-header",
      "planted-ntfy",
      "planted-password",
      "planted-topic",
      "planted/query",
      "plantedPushToken",
    ]);
    for (const { id } of result.secrets) expect(report).toContain(`--type SecureString --name ${id} --value='...'`);
  });

  test("one that several monitors use is stored once, and plain values are left alone", async () => {
    const more = {
      url: "https://example.com/?author=me&keyword=shoes",
      headers: { Authorization: "Bearer planted", Accept: "text/html" },
    };
    const { result, monitors } = await importOf({ endpoints: [endpoint("a", more), endpoint("b", more)] });
    expect(result.secrets).toHaveLength(1);
    expect(monitors[1]).toMatchObject({
      url: more.url,
      headers: { Authorization: "${AWS_SSM:/perch/a-authorization}", Accept: "text/html" },
    });
  });

  test.each([
    { url: "https://user:planted@exa mple.com" },
    { url: "https://planted@example.com" },
    { url: "icmp://user:planted@example.com" },
    { headers: { Cookie: "${SESSION:-planted}" } },
    { headers: { "X-Token": "${ANYTHING:-planted}" } },
    { method: "POST", body: "<login><password>planted</password></login>" },
    { method: "POST", body: "user=a&client_secret=planted" },
    { url: "https://api.telegram.org/bot1234:AAplanted-0123456789/getMe" },
    { url: "https://hooks.slack.com/services/T01/B02/planted0123456789" },
    { url: "https://kuma.example.com/api/push/plantedABC?status=up" },
    { url: "https://rpc.example.com/v3/planted0123456789abcdef0123456789" },
    { method: "POST", graphql: true, body: 'mutation { login(user: "a", password: "planted") { ok } }' },
    { url: "tcp://example.com:6379", body: "AUTH me planted\r\nPING\r\n", conditions: ["[CONNECTED] == true"] },
    { client: { "proxy-url": "socks5://user:planted@example.com" } },
  ])("none is printed from %j", async (more) => {
    const { result } = await importOf({ endpoints: [endpoint("a", more), endpoint("b")] });
    expect(configText(result, "tfvars")).not.toContain("planted");
  });

  test.each([
    "https://example.com/api/v1/healthcheck2",
    "https://example.com/ping/everything",
    "https://example.com/blog/2024-in-review-and-what-comes-next-for-us",
  ])("%s holds none", async (url) =>
    expect((await importOf({ endpoints: [endpoint("a", { url })] })).monitors[0].url).toBe(url),
  );

  test("more than a role's policy may hold are reported", async () => {
    const jobs = Array.from({ length: 100 }, (_, index) => ({ type: "push", pushToken: `token${index}` }));
    expect((await importOf(backup(jobs))).report).toContain("100 secrets may be more than a role's policy can name");
  });
});

test("the report has the sign-in first, then the worst, and each note once", async () => {
  const lan = { url: "http://nas.lan", interval: "30s" };
  const { report } = await importOf({
    security: { basic: { username: "admin" } },
    endpoints: [
      endpoint("a", lan),
      endpoint("b", lan),
      endpoint("c", { interval: "30s" }),
      endpoint("d", { url: "udp://a:53" }),
      endpoint("e", { url: "udp://b:53" }),
    ],
  });
  expect(report).toMatch(
    /^Imported 3 of 5 monitors from Gatus.\n\nWho can see the status page:\n {2}- Gatus's page had a sign-in. The new page is locked[^]*start the agent.*\(a, b\)[^]*no udp check.*\(d, e\)[^]*tried twice more[^]*30 s.*\(c\)/,
  );
  for (const note of ["start the agent", "no udp check", "30 s"]) expect(report.split(note)).toHaveLength(2);
});
