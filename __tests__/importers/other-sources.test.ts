import { join } from "node:path";
import { configOf } from "../support/config";
import { tempFolder } from "../support/files";
import { perch } from "../support/processes";
import { importOf, importPath, sample, sampleText } from "./importing";

describe("Upptime", () => {
  const site = (more = {}) => ({ name: "a", url: "https://example.com", ...more });

  test("keeps its defaults, and its secrets stay secrets", async () => {
    const imported = await importPath(sample("upptimerc.yml"));
    expect(imported).toMatchObject({
      canary_interval_minutes: 5,
      confirm_after_seconds: 10,
      status_page: { title: "Example status" },
    });
    expect(imported.named).toMatchObject({
      "home-page": { timeout_ms: 60_000, max_redirects: 3, expect_status: ["200-208", 226, "300-308"] },
      "orders-api": {
        url: "https://api.example.com/orders?key=${AWS_SSM:/perch/ORDERS}",
        headers: { Accept: "application/json", "Content-Type": "application/x-www-form-urlencoded" },
        body: "probe=$id",
        expect_status: [201, 409],
        degraded_after_ms: 2000,
        verify_hostname: false,
        assertions: [{ value: "sold out" }, { operator: "NOT_CONTAINS", value: "delayed", severity: "warning" }],
      },
      Hidden: { url: "${AWS_SSM:/perch/SECRET_SITE}" },
      Resolver: { type: "tcp", hostname: "2001:db8::53", port: 53, ip_version: 6 },
      Certificate: { type: "ssl", assertions: [{ type: "CERTIFICATE_EXPIRY", value: 7 }] },
    });
    expect(imported.notesOn("Queue")).toContain("leftOut");
  });

  test("requestTimeout is in seconds, and maxRetries counts the first attempt", async () => {
    const { monitors } = await importOf({ sites: [site({ requestTimeout: 90, maxRetries: 5 })] });
    expect(monitors).toMatchObject([{ timeout_ms: 90_000, retries: 4 }]);
  });

  test("a header line that is a variable is kept, and its guessed name is reported", async () => {
    const { monitors, notesOn, report } = await importOf({ sites: [site({ headers: ["$LOGIN", "X-Shop: $SHOP"] })] });
    expect(monitors[0].headers).toEqual({
      Authorization: "${AWS_SSM:/perch/LOGIN-value}",
      "X-Shop": "${AWS_SSM:/perch/SHOP}",
    });
    expect(notesOn("a")).toContain("action: $LOGIN was a whole header line");
    expect(report).toContain("the part of $LOGIN after the header's name");
  });

  test.each([
    ["*/15 * * * *", 15],
    ["0 * * * *", 60],
    ["7,37 * * * *", 30],
    ["0 */6 * * *", 60],
  ])("the schedule %s is every %i minutes", async (uptime, minutes) =>
    expect((await importOf({ sites: [site()], workflowSchedule: { uptime } })).canary_interval_minutes).toBe(minutes),
  );

  test.each([
    ["**Live** data from [our code](https://github.com/$OWNER/$REPO).", "Live data from our code."],
    ["This is a sample status page which uses GitHub.", undefined],
  ])("the introduction %s becomes %s", async (introMessage, description) => {
    const { status_page } = await importOf({ sites: [site()], "status-website": { name: "Shop", introMessage } });
    expect(status_page).toEqual({ title: "Shop", description });
  });

  test("Gotify's server and token both stay secrets", async () => {
    const { notifications } = await importOf({ sites: [site()], secrets: ["NOTIFICATION_GOTIFY_TOKEN"] });
    expect(notifications).toEqual([
      {
        type: "gotify",
        api_url: "${AWS_SSM:/perch/NOTIFICATION_GOTIFY_URL}",
        token: "${AWS_SSM:/perch/NOTIFICATION_GOTIFY_TOKEN}",
      },
    ]);
  });

  test("a channel comes over when the file lists its secret", async () => {
    const { notifications } = await importOf({ sites: [site()], secrets: ["NOTIFICATION_SLACK_WEBHOOK_URL"] });
    expect(notifications).toEqual([{ type: "slack", webhook_url: "${AWS_SSM:/perch/NOTIFICATION_SLACK_WEBHOOK_URL}" }]);
  });
});

describe("a single-canary monitor", () => {
  const VARIABLES = { "variables.tf": sampleText("single-canary/variables.tf") };

  test("keeps its names, its settings and its canary, with the tfvars file over the defaults", async () => {
    const folder = tempFolder({
      ...VARIABLES,
      "terraform.tfvars": 'alert_email = "you@example.com"\ncanary_interval_minutes = 20',
    });
    expect(await importPath(folder)).toMatchObject({
      runner: "synthetics",
      project_name: "shop-monitor",
      aws_region: "eu-west-1",
      alert_email: "you@example.com",
      canary_interval_minutes: 20,
      status_page_domain: "status.example.com",
      monitors: [
        { name: "Shop_Front" },
        { name: "catalogue-api", type: "api", url: "https://api.example.com/v1/$metadata?shop=Köln" },
      ],
    });
  });

  test("moves to the lambda runner when its canary is dear", async () => {
    const folder = tempFolder({ ...VARIABLES, "terraform.tfvars": "canary_interval_minutes = 1" });
    expect((await importPath(join(folder, "variables.tf"))).runner).toBe("lambda");
  });

  test.each([[{}], [{ "terraform.tfvars": 'alert_email = "you@example.com"' }]])(
    "perch synth beside %j points to the import",
    async (files) => {
      const { code, stderr } = await perch(["synth"], { cwd: tempFolder({ ...VARIABLES, ...files }) });
      expect([code, stderr]).toEqual([2, expect.stringContaining("perch import variables.tf")]);
    },
  );

  test.each([
    ['variable "monitors" {\n  type = any\n}\n', "has no list"],
    ['variable "monitors" {\n  default = concat([], [])\n}\n', "it calls concat()"],
    ['variable "monitors" {\n  default = [\n', "line "],
  ])("%j is refused in words", (text, message) => expect(importOf(text)).rejects.toThrow(message));
});

test("a blueprint's steps keep their providers when a name is extracted twice", async () => {
  const imported = await importPath(sample("blueprint.json"));
  const { monitors } = configOf({ monitors: imported.monitors });
  expect(monitors.map(({ name, uses, timeout_ms }) => [name, uses?.[0].provider, timeout_ms])).toEqual([
    ["log-in", undefined, 20_000],
    ["refresh", "log-in", 20_000],
    ["orders", "refresh", 20_000],
    ["Orders-2", undefined, 20_000],
  ]);
  expect(imported.report).toContain("no longer run one after another");
});
