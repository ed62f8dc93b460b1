import { billLine, changeLines } from "../../../model/config/changes/report";
import { snapshotOf } from "../../../model/config/changes/snapshot";
import { configOf, website, websites } from "../../support/config";

const snapshot = (values, dollars = 1) =>
  snapshotOf(configOf({ monitors: [website("a")], ...values }), process.cwd(), {
    withFreeTier: dollars,
    withoutFreeTier: 3,
  });
const changes = (before, after) => changeLines(snapshot(before), snapshot(after));
const SLACK = { type: "slack", webhook_url: "${AWS_SSM:/slack}" };
const WINDOW = { start: "2030-01-01 00:00", duration_minutes: 5 };

test("writing the same list another way is no change", () => {
  const short = { templates: { t: { retries: 1 } }, monitors: [website("m${each}", { use: "t", for_each: [0, 1] })] };
  expect(changes({ monitors: websites(2, { retries: 1, http_method: "get" }) }, short)).toEqual([]);
});

test("pointing production at staging is one line", () => {
  const at = (host) => ({ monitors: ["a", "b", "c"].map((name) => ({ name, url: `https://${host}/${name}` })) });
  expect(changes(at("api.acme.test"), at("api.staging.acme.test"))).toEqual([
    "Monitors: 3 changed",
    "~ 3 monitors: in url, api.acme.test → api.staging.acme.test",
    "      a, b, c",
  ]);
});

test("a removal that looks like a rename points to previous_names, and no other does", () => {
  const push = (name, period_minutes) => ({ name, type: "push", period_minutes });
  const before = [website("a"), website("b"), website("c"), push("job", 5)];
  const after = [
    { ...website("a", { retries: 1 }), name: "x" },
    { ...website("b"), name: "y", previous_names: "b" },
    push("other", 9),
  ];
  expect(changes({ monitors: before }, { monitors: after })).toEqual([
    "Monitors: 2 added, 3 removed, 1 renamed",
    "- a: website http://127.0.0.1:1/a",
    '      Renamed to x? Give that previous_names = ["a"] to keep its history.',
    "- c: website http://127.0.0.1:1/c",
    "- job: push",
    "+ x: website http://127.0.0.1:1/a",
    "+ other: push",
    "~ b is renamed to y, and keeps its history",
  ]);
});

test("a route and a window show whom they cover, also when only a monitor's label has changed", () => {
  const config = (labelled, more) => ({
    monitors: ["a", "b"].map((name) => website(name, name === labelled ? { labels: "x" } : {})),
    ...more,
  });
  const paged = { ...SLACK, name: "pager", labels: "x" };
  expect(
    changes(
      config("a", { notifications: [SLACK, paged], maintenance: [{ ...WINDOW, monitors: "a" }] }),
      config("b", {
        notifications: [{ ...SLACK, monitors: "a" }, paged],
        maintenance: [WINDOW, { ...WINDOW, title: "New", repeat: "daily" }],
        alert_email: "me@acme.test",
      }),
    ),
  ).toEqual([
    "Settings",
    '~ alert_email: added "me@acme.test"',
    "",
    "Monitors: 2 changed",
    '~ a: labels: removed "x"',
    '~ b: labels: added "x"',
    "",
    "Routes: 2 changed",
    "~ slack: covered every monitor, and now only a",
    "~ pager: now covers b; no longer covers a",
    "",
    "Maintenance: 1 added, 1 changed",
    '+ "New": 5 minutes, daily from 2030-01-01 00:00 UTC, for every monitor',
    '~ "Scheduled maintenance": now covers every monitor',
  ]);
});

test.each([
  (secret) => ({ headers: { Authorization: `Bearer ${secret}` } }),
  (secret) => ({ url: `https://me:${secret}@a.test/` }),
  (secret) => ({ url: `https://a.test/?a=1&api_key=${secret}` }),
  (secret) => ({ proxy: `http://me:${secret}@a.test:3128` }),
  (secret) => ({ body: `{"password": "${secret}"}` }),
  (secret) => ({ authentication: { type: "BASIC", username: "me", password: secret } }),
])("a credential that is written out shows as changed, and is never stored or shown: %#", (keysWith) => {
  const [before, after] = ["hunter2", "hunter3"].map((secret) =>
    snapshot({ monitors: [website("a", keysWith(secret))] }),
  );
  expect(JSON.stringify(after)).not.toContain("hunter");
  expect(changeLines(before, after)[1]).toMatch(/^~ a: \S+ has another value, which is not shown$/);
});

test("a secret reference is shown", () => {
  const to = (name) => ({ notifications: [{ ...SLACK, webhook_url: `\${AWS_SSM:/${name}}` }] });
  expect(changes(to("a"), to("b"))[1]).toBe('~ slack: webhook_url: "${AWS_SSM:/a}" → "${AWS_SSM:/b}"');
});

test("text cannot start a line of its own, and a new order is a change", () => {
  const after = [website("m1"), website("m0", { description: "x\n```\n+ y" })];
  expect(changes({ monitors: websites(2) }, { monitors: after }).slice(1)).toEqual([
    '~ m0: description: not set → "x\\n```\\n+ y"',
    "~ their order has changed",
  ]);
});

test("the bill", () => {
  expect(billLine(snapshot({}, 24.51), snapshot({}, 1.01))).toBe(
    "Monthly bill: $24.51 → $1.01 (-$23.50). Without the free tier: stays $3.00.",
  );
});
