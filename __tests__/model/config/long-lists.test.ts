import * as z from "zod";
import { loadConfig } from "../../../model/config/load";
import { planAlarms } from "../../../model/planning/alarm-plan";
import { planRuns } from "../../../model/planning/run-plan";
import { planStatus } from "../../../model/planning/status-plan";
import { editorSchema } from "../../../model/schema/json-schema";
import { KEPT_BY_TEAMS, WRITTEN_OUT } from "../../support/company";
import { configOf, problemsOf, website, websites } from "../../support/config";
import { tempFolder } from "../../support/files";
import { load, refusalOf } from "./loading";

const URL = "https://a.test";
const first = (templates, monitor) => configOf({ templates, monitors: [{ name: "a", ...monitor }] }).monitors[0];
const namesFor = (for_each, name = "${each}") =>
  configOf({ monitors: [{ name, for_each, url: URL }] }).monitors.map((monitor) => monitor.name);
const output = (value, sensitive = false) => ({ sensitive, type: "string", value });
const withOutputs = (outputs, monitor, more = {}) => ({
  "terraform.tfvars.json": { variables_file: "o.json", monitors: [{ name: "a", url: URL, ...monitor }], ...more },
  "o.json": outputs,
});

async function warningsOf(files) {
  const folder = tempFolder(files);
  return (await loadConfig(undefined, folder)).config.loadWarnings.map((text) => text.replaceAll(`${folder}/`, ""));
}

test("a list that is kept by teams is the same as the list written out", async () => {
  const config = { ...(await load(KEPT_BY_TEAMS)), include: [], variables_file: [] };
  expect(config).toEqual(await load({ "terraform.tfvars.json": WRITTEN_OUT }));
});

describe("templates", () => {
  const status = (value) => ({ type: "STATUS_CODE", operator: "NOT_EQUALS", value });

  test("a monitor's own key wins, then a later template's, then that of the template that it uses", () => {
    const templates = {
      base: { url: URL, retries: 1, group: "base", timeout_ms: 100, labels: ["base"], assertions: [status(500)] },
      left: { use: "base", retries: 2, group: "left", assertions: [status(501)] },
      right: { use: "base", retries: 3, timeout_ms: 200 },
    };
    const monitor = { use: ["left", "right"], timeout_ms: 300, labels: ["own"], assertions: [status(502)] };
    expect(first(templates, monitor)).toMatchObject({
      retries: 3,
      group: "left",
      timeout_ms: 300,
      labels: ["own"],
      assertions: [500, 501, 502].map(status),
    });
  });

  test("null takes away what a template gives", () => {
    const t = { url: URL, group: "g", headers: { A: "1", B: "2" }, assertions: [status(500)] };
    const { group, headers, assertions } = first(
      { t },
      { use: "t", group: null, headers: { a: null }, assertions: null },
    );
    expect([group, headers, assertions]).toEqual([undefined, { B: "2" }, []]);
  });

  test("authentication merges within one type, and is replaced by another", () => {
    const t = { url: URL, authentication: { type: "BASIC", username: "u", password: "p" } };
    const own = (authentication) => first({ t }, { use: "t", authentication }).authentication;
    expect(own({ username: "v" })).toEqual({ type: "BASIC", username: "v", password: "p" });
    expect(own({ type: "NONE" })).toEqual({ type: "NONE" });
  });
});

describe("for_each", () => {
  test.each([
    ["a.example.com", "a-example-com"],
    ["https://a.test/x?y=1/", "https-a-test-x-y-1"],
    ["10.0.0.1", "m-10-0-0-1"],
    [443, "m-443"],
    ["Zürich - Süd", "Zurich-Sud"],
    ["a--b_c", "a--b_c"],
  ])("%s is named %s", (item, name) => expect(namesFor([item])).toEqual([name]));

  test("names that are long, or not in Latin letters, stay apart and do not depend on position", () => {
    const items = ["東京", "大阪", `${"x".repeat(70)}1`, `${"x".repeat(70)}2`];
    const names = namesFor(items);
    expect(new Set(names).size).toBe(4);
    expect(namesFor(["new", ...[...items].reverse()])).toEqual(["new", ...[...names].reverse()]);
  });

  test("a map gives its key and its value, and names of other monitors are made valid too", () => {
    const for_each = { "eu.1": { host: "eu.test", labels: ["x", "y"] } };
    const { monitors } = configOf({
      variables: { path: "up" },
      monitors: [
        { name: "dns-${each.key}", for_each: { "eu.1": "eu.test" }, type: "dns", domain: "${each.value}" },
        website("web-${each}", {
          for_each,
          url: "https://${each.value.host}/${path}",
          display_name: "Web ${each}",
          labels: "${each.labels}",
          after: "dns-${each}",
          previous_names: ["old-${each}"],
          body_contains: "$${each}",
        }),
      ],
    });
    expect(monitors).toMatchObject([
      { name: "dns-eu-1", domain: "eu.test" },
      {
        name: "web-eu-1",
        url: "https://eu.test/up",
        display_name: "Web eu.1",
        labels: ["x", "y"],
        after: ["dns-eu-1"],
        previous_names: ["old-eu-1"],
        body_contains: ["$${each}"],
      },
    ]);
  });

  test("a variable that is called each still works", () => {
    expect(configOf({ variables: { each: URL }, monitors: [{ name: "a", url: "${each}" }] }).monitors[0].url).toBe(URL);
  });
});

// prettier-ignore
test.each([
  [{ templates: { api: {} }, monitors: [website("a", { use: "apy" }), website("b", { after: "a" })] }, 'use: there is no template "apy". Did you mean "api"?'],
  [{ templates: { t: { retries: 9 } }, monitors: websites(26, { use: "t" }) }, 'templates.t, as "m0" uses it: retries is 9'],
  [{ templates: { t: { retrys: 1 } }, monitors: websites(26, { use: "t" }) }, 'templates.t, as "m0" uses it: unknown key "retrys"'],
  [{ templates: { a: { use: "b" }, b: { use: "a" } }, monitors: websites(2, { use: "a" }) }, "a → b → a is a cycle"],
  [{ templates: { t: "x" }, monitors: websites(2, { use: "t" }) }, 'templates.t: it is "x"; give an object'],
  [{ templates: [{}], monitors: websites(2, { use: "t" }) }, "templates is a list of 1; give an object"],
  [{ monitors: [website("a", { for_each: ["x", "y"] })] }, "each item needs a name of its own"],
  [{ monitors: [website("a-${each}", { for_each: ["x", "y"], retries: 9 })] }, 'monitors[0] "a-x": retries is 9'],
  [{ monitors: [website("a-${each}", { for_each: ["x.y", "x-y"] })] }, 'name is "a-x-y"; that is a duplicate'],
  [{ monitors: [website("a-${each}", { for_each: "x" })] }, 'for_each is "x"; give a list, a map'],
  [{ monitors: [{ name: "a-${each}", url: URL }] }, "name: ${each} has a value only in a monitor that has for_each"],
  [{ monitors: [{ name: "a-${each}", url: URL, for_each: [{ id: 1 }] }] }, "Name one part, as in ${each.id}"],
  [{ monitors: [{ name: "a-${each}", url: "${each.ulr}", for_each: { x: { url: URL } } }] }, 'Did you mean "url"?'],
  [{ monitors: [website("a-${each}", { for_each: Array(20_001).fill("x") })] }, "there are 20001 monitors"],
  [{ monitors: [website("a-${each}", { for_each: Array(99).fill("x"), body: "x".repeat(2 ** 20) })] }, "more than 64 MiB"],
  [{ include: "none/*.tfvars", monitors: [website("a", { after: "theirs", use: "theirs" })] }, "no other tfvars, JSON or YAML file is there"],
  [{ include: "docs", monitors: [website("a")] }, 'that is a folder. Name its files, as in "docs/*.tfvars"'],
  [{ variables_file: "none.json", monitors: [{ name: "a", url: "${x}" }] }, "Write it with: terraform output -json > none.json"],
])("one mistake gives one message: %#", (values, message) => {
  expect(problemsOf(values)).toEqual([expect.stringContaining(message)]);
});

describe("variables_file", () => {
  test("gives parts of lists and maps, and a ${ in a value stays text", async () => {
    const outputs = { urls: output({ a: [URL] }), "odd-name": output("${AWS_SSM:/x}"), port: output(8) };
    const { monitors } = await load(withOutputs(outputs, { url: "${urls.a.0}:${port}", body: "${odd-name}" }));
    expect(monitors).toMatchObject([{ url: `${URL}:8`, body: "$${AWS_SSM:/x}" }]);
  });

  test("may be a plain object, or UTF-16 as PowerShell writes it", async () => {
    const text = Buffer.from(`\uFEFF${JSON.stringify({ base: URL })}`, "utf16le");
    expect((await load(withOutputs(text, { url: "${base}" }))).monitors[0].url).toBe(URL);
  });

  test.each([
    [{ body: "${key}" }, {}],
    [{ body: "${keys.0}" }, {}],
    [{ name: "a-${each}", for_each: "${keys}" }, {}],
    [{ body: "${alias}" }, { variables: { alias: "${key}" } }],
  ])("a sensitive value is refused, and not shown: %j", async (monitor, more) => {
    const outputs = { key: output("hunter2", true), keys: output(["hunter2"], true) };
    const problems = await refusalOf(withOutputs(outputs, monitor, more));
    expect(problems).toEqual([expect.stringMatching(/line \d+: .* is sensitive in o.json.*\$\{AWS_SECRET:name\}/)]);
    expect(problems[0]).not.toContain("hunter2");
  });
});

describe("include", () => {
  const MAIN = `include = "*.tfvars"\nmonitors = [{ name = "a", url = "${URL}" }]\n`;

  test("a pattern that matches the config itself reads it once", async () => {
    const { monitors } = await load({
      "terraform.tfvars": MAIN,
      "b.tfvars": `monitors = [{ name = "b", url = "${URL}" }]`,
    });
    expect(monitors.map(({ name }) => name)).toEqual(["a", "b"]);
  });

  test("an empty file draws a warning", async () => {
    expect(await warningsOf({ "terraform.tfvars": MAIN, "b.tfvars": "" })).toEqual([
      "b.tfvars: it is included, and holds nothing.",
    ]);
  });

  test.each([
    [{ "b.auto.tfvars": "maintenance = []" }, /^terraform.tfvars: line 1: .*Terraform reads b.auto.tfvars by itself/],
    [{ "b.tfvars": "\nconcurrency = 1" }, /^b.tfvars: line 2: concurrency is for the whole stack/],
    [{ "b.tfvars": "\n\nmonitors = ['x']" }, /^b.tfvars: line 3: .*double quotes/],
    [{ "b.tfvars": `monitors = [{ name = "A", url = "${URL}" }]` }, /^b.tfvars: line 1: .*terraform.tfvars: line 2/],
  ])("%j is refused", async (files, message) => {
    expect(await refusalOf({ "terraform.tfvars": MAIN, ...files })).toEqual([expect.stringMatching(message)]);
  });
});

test("nothing is dropped in silence", async () => {
  expect(
    await warningsOf({
      "terraform.tfvars": `concurrency = 1\nmonitors = [{ name = "a", url = "${URL}" }]\ntemplates = {\n spare = {} }`,
      "b.auto.tfvars": `concurrency = 2\nvariables_file = "o.json"\nvariables = { x = "1" }
        monitors = [
          { name = "b", url = "${URL}",
            "url" = "${URL}/b" },
          { name = "c", for_each = [], url = "${URL}" },
        ]`,
      "o.json": '{\n"x": "2"}',
    }),
  ).toEqual([
    'b.auto.tfvars: line 6: the key "url" is given twice, so the earlier value, on line 5, is dropped. Remove one.',
    expect.stringMatching(
      /^b.auto.tfvars: line 4: monitors replaces the whole of monitors in terraform.tfvars: line 2.*include/,
    ),
    "o.json: line 2: x is also in variables, so this value is not used.",
    'b.auto.tfvars: line 7: monitors[1] "c": for_each is empty, so this is no monitor.',
    "terraform.tfvars: line 4: templates.spare: no monitor uses it.",
  ]);
  expect(await warningsOf(KEPT_BY_TEAMS)).toEqual([]);
});

test("every problem has the line on which it was written", async () => {
  const problems = await refusalOf({
    "terraform.tfvars": `/* two, {
      lines */ include = ["a.json", "b.yaml"]
      scripts = "c"
      templates = { t = { assertions = [
        { type = "BODY", operator = "nope", value = "x" }] } }
      monitors = [ # [
        null, { name = "a", url = "${URL}", body = <<-E
          retries = [
        E
          timeout_ms = (1 +
            2), retrys = 1
        },
        { name = "b", use = "t", url = "${URL}", assertions = [
          { type = "BODY", operator = "EQUALS", value = "," },
          { type = "nope" }] },
        { name: "c" },
      ]
      zzz = 1`.replaceAll("\n", "\r\n"),
    "a.json": `{ "monitors": [null,\n{ "name": "d", "url": "${URL}", "expect_status": [200,\n 1] }] }`,
    "b.yaml": "# windows\nmaintenance:\n  - start: 2030-01-01\n    duration_minutes: 0\n",
    "c/canary.yml": "name: c\nschedule:\n  expression: never\n",
    "c/index.js": "",
  });
  expect(problems.map((problem) => /^\S+ line \d+/.exec(problem)?.[0]).sort()).toEqual([
    "a.json: line 3",
    "b.yaml: line 4",
    "c/canary.yml: line 3",
    ...[10, 11, 15, 16, 18, 5].map((line) => `terraform.tfvars: line ${line}`),
  ]);
  expect(problems).toContainEqual(expect.stringContaining('line 15: monitors[2] "b": assertions[1].type is "nope"'));
});

test("so has a monitor that fits no run", async () => {
  const config = `canary_interval_minutes = 1\nmonitors = [\n{ name = "a", url = "${URL}", timeout_ms = 300000 }]`;
  const loaded = await loadConfig(undefined, tempFolder({ "terraform.tfvars": config }));
  expect(() => planRuns(loaded.config)).toThrow(/terraform.tfvars: line 3: one attempt at "a"/);
});

test("alarm = false for the stack leaves the alarms that monitors ask for, and the others are mailed about", () => {
  const config = configOf({ alarm: false, monitors: [website("a"), website("b", { alarm: true })] });
  const runs = planRuns(config);
  const alarms = planAlarms(config, runs, "us-east-1");
  expect(alarms.flatMap(({ monitor }) => monitor?.name ?? [])).toEqual(["b"]);
  expect(alarms.map(({ kind }) => kind)).toContain("heartbeat");
  expect(planStatus(config, runs).monitors.map(({ email }) => email)).toEqual([true, false]);
});

test.each([
  [true, { templates: { t: { url: URL, headers: { A: null } } }, monitors: [{ name: "a", use: "t" }] }],
  [true, { monitors: [{ name: "a-${each}", for_each: [1], type: "tcp", hostname: "a.test", port: "${each}" }] }],
  [false, { templates: { t: { retries: 9 } }, monitors: [website("a", { use: "t" })] }],
  [false, { templates: { t: { retrys: 1 } }, monitors: [website("a", { use: "t" })] }],
])("an editor and the loader both say %s to %j", (valid, values) => {
  expect(z.fromJSONSchema(JSON.parse(editorSchema())).safeParse(values).success).toBe(valid);
  expect(problemsOf(values).length === 0).toBe(valid);
});
