import { configOf, problemsOf, website } from "../../support/config";
import { tempFolder } from "../../support/files";
import { perch } from "../../support/processes";
import { refusalOf } from "./loading";

const one = (more) => ({ monitors: [website("api", more)] });
const beside = (settings) => ({ monitors: [website("api")], ...settings });
const body = (more) => one({ assertions: [{ type: "BODY", ...more }] });
const extracting = (name, variable, more = {}) => website(name, { extractors: [{ name: variable }], ...more });
const WINDOW = { start: "2030-01-01 00:00", duration_minutes: 5 };
const SLACK = { type: "slack", webhook_url: "${AWS_SSM:/slack}" };

describe("one mistake gives one message", () => {
  // prettier-ignore
  test.each([
    [one({ body_contain: "x" }), 'monitors[0] "api": unknown key "body_contain". Did you mean "body_contains"?'],
    [one({ timeout: 5 }), 'unknown key "timeout". Did you mean "timeout_ms"?'],
    [one({ zzzzzz: 5 }), 'unknown key "zzzzzz". The keys here are type, name,'],
    [{ monitors: [{ name: "a", ulr: "https://a.test" }] }, 'unknown key "ulr". Did you mean "url"?'],
    [{ monitors: [{ nmae: "a", url: "https://a.test" }, website("b", { after: "a" })] }, 'Did you mean "name"?'],
    [{ monitors: [{ name: "a", tpye: "dns", domain: "a.test" }] }, 'unknown key "tpye". Did you mean "type"?'],
    [{ monitors: [{ name: "a", hostname: "a.test", port: 1 }] }, 'type is missing; these keys go with "ssl" or "tcp"'],
    [{ monitors: [{ name: "a" }] }, 'url is missing; give a URL, such as "https://example.com".'],
    [{ monitors: [{ url: "https://a.test" }, website("b", { after: "a" })] }, "monitors[0]: name is missing; a name"],
    [{ monitors: ["https://a.test"] }, 'monitors[0]: it is "https://a.test"; give an object, in { }.'],
    [{ monitors: { name: "a" }, maintenance: [{ ...WINDOW, monitors: "a" }] }, "monitors is an object; give a list"],
    [{ monitor: [website("a")], maintenance: [{ ...WINDOW, monitors: "a" }] }, 'Did you mean "monitors"?'],
    [{}, "monitors is missing; list at least one"],
    [one({ type: "webiste" }), 'type is "webiste"; use one of website, api, dns, ssl, tcp, grpc, websocket, domain, ping, docker, push. Did you mean "website"?'],
    [one({ name: "my api" }), 'name is "my api"; a name starts with a letter'],
    [one({ name: "perch-heartbeat" }), "Perch keeps that name"],
    [{ monitors: [website("a"), website("A")] }, 'monitors[1] "A": name is "A"; that is a duplicate of the name in'],
    [{ monitors: [website("a"), website("b", { after: "a" }), website("a", { after: "b" })] }, "duplicate"],
    [one({ url: "example.com/up" }), 'url is "example.com/up"; it needs a scheme, as in "https://example.com/up".'],
    [one({ url: "https:/example.com" }), "it must start with http:// or https://."],
    [one({ url: "tcp://db.test:5432" }), "use a tcp or an ssl monitor"],
    [one({ url: "“https://a.test”" }), "the quotes inside it"],
    [one({ url: "https://a.test:99999" }), "Check its host and port"],
    [one({ timeout_ms: "10s" }), 'timeout_ms is "10s"; use a whole number from 100 to 300000.'],
    [one({ timeout_ms: 1e30 }), "timeout_ms is 1e+30; use a whole number"],
    [one({ expect_status: 99 }), '"api": expect_status is 99; use a whole number from 100 to 999.'],
    [one({ expect_status: [200, null, "ok"] }), 'expect_status[2] is "ok"'],
    [one({ headers: { "X Y": "1" } }), 'headers["X Y"]: that key cannot be used; a header name has no spaces'],
    [one({ headers: { Authorization: "a\nb" } }), "headers.Authorization is not usable; a header cannot hold"],
    [one({ headers: JSON.parse('{"__proto__": "x"}') }), 'the key "__proto__" cannot be used'],
    [one({ authentication: { token: "x" } }), "authentication.type is missing; use one of NONE, BASIC"],
    [body({ operator: "REGEX_MATCH", value: "(" }), 'assertions[0].value is "("; that is not a valid JavaScript regular'],
    [body({ operator: "REGEX_MATCH", value: "(?i)ok" }), "no inline flags"],
    [body({ operator: "EXISTS", path: "status" }), 'a JSONPath starts with $, as in "$.status"'],
    [body({ operator: "EXISTS", path: "$.a[" }), "that is not an RFC 9535 JSONPath"],
    [body({ operator: "EQUALS" }), "assertions[0].value is missing; EQUALS needs one."],
    [body({ operator: "EQUALS", value: 2 ** 60 }), "loses digits. Put it in quotes"],
    [body({ operator: "EQUAL", value: 1 }), 'Did you mean "EQUALS"?'],
    [{ variables: { base: "x" }, ...one({ body: "${bsae} ${bsae}" }) }, '${bsae} is an unknown variable. Did you mean "base"?'],
    [one({ body: "${}" }), "${} is an unknown variable"],
    [one({ body: "${constructor}" }), "${constructor} is an unknown variable"],
    [{ ...one({}), notifications: [{ type: "slack" }] }, "a credential must be a secret reference"],
    [one({ body: "${AWS_SECRETS:x}" }), "is not a secret reference"],
    [{ variables: { a: "${b}", b: "${a}" }, ...one({ url: "${a}" }) }, "variables: a → b → a is a cycle."],
    [{ variables: { a: "https://a.test", "b-c": "x" }, ...one({ url: "${a}" }) }, "variables.b-c: that key cannot be used"],
    [{ variables: { a: ["x"] }, ...one({ url: "${a}" }) }, "variables.a is a list of 1; give text in quotes."],
    [{ variables: ["a"], ...one({ url: "${a}" }) }, "variables is a list of 1"],
    [{ variable: { a: "https://a.test" }, ...one({ url: "${a}" }) }, 'Did you mean "variables"?'],
    [{ monitors: [website("a", { after: "b" }), website("b", { after: "a" })] }, "a → b → a is a cycle"],
    [{ monitors: [extracting("a", "id", { body: "${id}" })] }, "a → a is a cycle"],
    [{ monitors: [extracting("a", "id", { retries: 9 }), website("b", { body: "${id}" })] }, "retries is 9"],
    [{ monitors: [extracting("a", "id", { name: null }), website("b", { body: "${id}" })] }, "name is missing"],
    [{ monitors: [extracting("a", "id"), website("b", { url: "https://${id}/" })] }, "cannot choose the host"],
    [{ monitors: [website("login"), website("b", { after: "logni" })] }, 'no monitor "logni". Did you mean "login"?'],
    [{ ...one({ group: "Core", retries: 9 }), notifications: [{ ...SLACK, groups: "Core" }] }, "retries is 9"],
    [{ ...one({ after: "step" }), blueprints: "none.json" }, "none.json: there is no such file"],
    [beside({ maintenance: [{ start: WINDOW.start, duration_minute: 5 }] }), 'Did you mean "duration_minutes"?'],
    [beside({ notifications: [{ ...SLACK, webhook_url: "https://a.test/x" }] }), "webhook_url is not usable"],
    [beside({ alert_email: "me" }), 'terraform.tfvars: alert_email is "me"; write one address'],
    [beside({ status_page_domain: "https://a.test", status_page_zone_id: "Z1" }), "write a bare name"],
    [beside({ regions: ["us-east-1", "europe"], quorum: 2 }), 'regions[1] is "europe"'],
    [beside({ runner: "lamda", canary: { memory_mb: 512 } }), 'Did you mean "lambda"?'],
    [beside({ status_page: { logo: "a\0.png" } }), "there is no such file"],
    [beside({ scripts: "a\0b" }), "scripts"],
    [beside({ scripts: "x".repeat(900) }), "scripts"],
    [beside({ canary_interval_minutes: 90 }), "canary_interval_minutes is 90; Synthetics allows 1 to 60."],
    [beside({ canary: { timeout_seconds: 900 } }), "canary.timeout_seconds is 900; Synthetics allows 3 to 840."],
    [beside({ canary_interval_minutes: 1, canary: { timeout_seconds: 61 } }), "cannot be above the interval, 60 s"],
    [beside({ canary: { memory_mb: 1000 } }), "Synthetics allows 960 to 3008, in steps of 64"],
    [beside({ canary: { memory_mb: 4096 } }), "canary.memory_mb is 4096; Synthetics"],
    [beside({ canary: { failure_retention_days: 456 } }), "Synthetics allows 1 to 455"],
    [beside({ canary: { runtime_version: "syn-nodejs-puppeteer-9.1" } }), "Use 15.0 or later"],
    [beside({ canary: { name: "Mine" } }), "lower-case letters"],
    [beside({ canary: { artifact_bucket: "a.b.c" } }), "a dot in its name"],
    [beside({ canary: { environment: { BIG: "x".repeat(4000) } } }), "of Lambda's 4 KB"],
    [beside({ canary: { environment: { AWS_REGION: "x" } } }), "that name is reserved"],
    [beside({ tags: { "aws:x": "y" } }), "does not start with aws:"],
    [beside({ status_page_domain: "a.example", status_page_certificate_arn: "arn:aws:acm:eu-west-1:1" }), "in us-east-1"],
    [beside({ alarm_missing_data: "breaching", maintenance: [WINDOW] }), "maintenance works by withholding data"],
  ])("%#: %j", (values, message) => {
    const problems = problemsOf(values);
    expect(problems).toEqual([expect.stringContaining(message)]);
    expect(problems[0]).toMatch(/^(terraform\.tfvars|none\.json): .*[^.][.?]$/);
  });
});

test("a fault hides no other, in its own entry or beside it", () => {
  expect(
    problemsOf({
      monitors: [website("a", { retries: 9, body: "${nope}", after: ["b", "gone"] }), website("b", { after: "a" })],
      notifications: [{ type: "slack" }, { ...SLACK, name: "ops", groups: "None" }],
    }),
  ).toEqual(
    ["retries is 9", "${nope}", 'no monitor "gone"', "a → b → a", "[0].webhook_url is missing", 'no group "None"'].map(
      (part) => expect.stringContaining(part),
    ),
  );
});

test("names that objects inherit are ordinary names", () => {
  const { monitors, tags } = configOf({
    variables: { constructor: "made", toString: "said" },
    tags: { constructor: "x" },
    monitors: [
      website("constructor", { headers: { constructor: "${constructor} ${toString}" } }),
      website("valueOf", { after: "constructor" }),
    ],
  });
  expect([monitors[0].headers, tags]).toEqual([{ constructor: "made said" }, { constructor: "x" }]);
});

describe("a blueprint is spoken of in its own spelling", () => {
  const step = (more = {}) => ({ stepName: "a", checkerType: "HTTP", url: "https://a.test", ...more });
  const steps = (...list) => ({ steps: Object.fromEntries(list.map((item, index) => [index + 1, item])) });

  // prettier-ignore
  test.each([
    [steps(step({ httpMetod: "GET" })), 'step 1 "a": unknown key "httpMetod". Did you mean "httpMethod"?'],
    [steps(step({ checkerType: "HTTPS" })), 'checkerType is "HTTPS"; use one of HTTP, DNS, SSL, TCP. Did you mean "HTTP"?'],
    [steps(step({ checkerType: { toString: 1 } })), "checkerType is an object"],
    [steps({ stepName: "a", checkType: "DNS", domain: "a.test" }), 'Did you mean "checkerType"?'],
    [steps(step({ stepName: "1st" })), 'stepName is "1st"'],
    [steps(step({ timeout: 5 })), "timeout is 5; use a whole number"],
    [steps(step({ assertions: [{ type: "STATUS_CODE", operator: "IN_RANGE", rangeMin: 200 }] })), "assertions[0].rangeMax is missing"],
    [steps(step({ headers: { x_trace: [] } })), "headers.x_trace is an empty list"],
    [steps(step(), step()), 'step 2 "a": stepName is "a"; that is a duplicate'],
    [steps(step({ body: "${id}" }), step({ stepName: "b", extractors: [{ name: "id" }] })), "an earlier step's extractor"],
    [{ steps: [step()] }, 'steps is a list of 1; give at least one, numbered as in { "1"'],
    [{ steps: {} }, "give at least one"],
    [{ steps: { first: step() } }, "steps are numbered"],
  ])("%#: %j", async (blueprint, message) => {
    expect(await refusalOf({ "b.json": blueprint }, "b.json")).toEqual([expect.stringContaining(message)]);
  });

  test("a fault in the global settings hides none in the steps", async () => {
    const blueprint = { globalSettings: { stepTimeout: "soon" }, ...steps(step({ waitTime: 61 })) };
    expect(await refusalOf({ "b.json": blueprint }, "b.json")).toEqual([
      'b.json: line 3: globalSettings.stepTimeout is "soon"; use a whole number from 100 to 300000.',
      'b.json: line 10: step 1 "a": waitTime is 61; use a whole number from 0 to 60.',
    ]);
  });
});

test("the command line prints every problem and nothing else, and exits with 2", async () => {
  const cwd = tempFolder({
    "terraform.tfvars": 'monitors = [{ name = "a", url = "a.test" }, { name = "b", url = "${base}/b" }]\n',
    "more.auto.tfvars": "canary_interval_minutes = 90\n",
  });
  expect(await perch(["check"], { cwd })).toEqual({
    code: 2,
    stdout: "",
    stderr: [
      "more.auto.tfvars: line 1: canary_interval_minutes is 90; Synthetics allows 1 to 60.",
      'terraform.tfvars: line 1: monitors[0] "a": url is "a.test"; it needs a scheme, as in "https://a.test".',
      'terraform.tfvars: line 1: monitors[1] "b": url: Terraform takes base for a variable, which a tfvars file cannot use. ' +
        "Put text in quotes, and write $${base} for a variable of Perch's.\n",
    ].join("\n"),
  });
});
