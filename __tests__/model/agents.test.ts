import { deployAdvice } from "../../model/advice";
import { planAgents } from "../../model/planning/agent-plan";
import { planAlarms } from "../../model/planning/alarm-plan";
import { planRuns } from "../../model/planning/run-plan";
import { planStatus } from "../../model/planning/status-plan";
import { configOf, problemsOf, website, websites } from "../support/config";

const HOME = { location: "home" };
const names = (monitors) => monitors.map(({ name }) => name);

test("an agent's monitors run only there, with no alarm and no vote of any region", () => {
  const config = configOf({
    agents: ["home", "office"],
    regions: ["us-east-1", "eu-west-1"],
    monitors: [
      website("shop"),
      website("wiki", HOME),
      website("nas", { ...HOME, interval_seconds: 10 }),
      website("old", { ...HOME, enabled: false }),
    ],
  });
  const runs = planRuns(config);
  expect(runs.map(({ monitors }) => names(monitors))).toEqual([["shop"]]);
  const alarms = planAlarms(config, runs, "us-east-1").filter(({ kind }) => kind === "step");
  expect(alarms.map(({ monitor }) => monitor.name)).toEqual(["shop", "shop"]);
  const intervalsOf = (agent) =>
    agent.runs.map(({ intervalSeconds, monitors }) => [intervalSeconds, ...names(monitors)]);
  expect(planAgents(config).map(intervalsOf)).toEqual([
    [
      [10, "nas"],
      [1800, "wiki"],
    ],
    [],
  ]);
  const wiki = planStatus(config, runs).monitors[1];
  expect([wiki.agent, wiki.email, wiki.voters]).toEqual(["home", true, undefined]);
});

test("an agent's plan names no other monitor, even in a window", () => {
  const window = (monitors) => ({ start: "2027-01-01T00:00", duration_minutes: 5, monitors });
  const [plan] = planAgents(
    configOf({
      agents: "home",
      monitors: [website("shop"), website("wiki", HOME)],
      maintenance: [window(["shop"]), window(["shop", "wiki"]), window(undefined)],
    }),
  );
  expect(plan.maintenance.map(({ monitors }) => monitors)).toEqual([["wiki"], null]);
  expect(JSON.stringify(plan)).not.toContain("shop");
});

test("a private address draws no advice on an agent", () => {
  const adviceOn = (more) =>
    deployAdvice(configOf({ agents: ["home"], monitors: [{ name: "wiki", url: "http://wiki.lan", ...more }] })).join();
  expect(adviceOn({})).toContain("cannot be reached from AWS");
  expect(adviceOn(HOME)).not.toContain("cannot be reached");
});

test.each([
  [[website("a", { location: "hom" })], 'there is no agent "hom" in agents. Did you mean "home"?'],
  [[website("a", { interval_seconds: 10 })], "interval_seconds is 10; AWS checks at most once a minute. Add agents"],
  [[website("a", { ...HOME, interval_seconds: 9 })], "use a whole number from 10 to 59"],
  [[website("a", { ...HOME, interval_seconds: 10, interval_minutes: 1 })], "give either it or interval_minutes"],
  [[{ name: "a", type: "push", period_minutes: 5, ...HOME }], "an agent cannot run that check. Remove location"],
  [
    [website("a", HOME), website("b", { after: "a" })],
    'it runs on AWS and depends on "a", which runs on the agent "home". A chain runs together, so give both the same location.',
  ],
  [
    [website("a", { ...HOME, interval_seconds: 10 }), website("b", { ...HOME, after: "a" })],
    "which runs every 10 s. A chain runs together, so give both the same interval_seconds.",
  ],
])("a monitor that cannot run where it is placed is refused: %#", (monitors, message) => {
  expect(problemsOf({ agents: ["home"], monitors })).toEqual([expect.stringContaining(message)]);
});

test("an agent with more than it can run is refused", () => {
  const plan = (count, more) => () =>
    planAgents(configOf({ agents: ["home"], monitors: websites(count, { ...HOME, ...more }) }));
  expect(plan(1000)).not.toThrow();
  expect(plan(1001)).toThrow('the agent "home" has 1001 monitors, and one holds 1000');
  expect(plan(500, { timeout_ms: 300_000 })).toThrow("and a run has 840 s. Lower timeout_ms");
});

test("agents cannot bring more results than the status Lambda holds", () => {
  const monitors = websites(2000, { interval_seconds: 10 }).map((each, index) => ({
    ...each,
    location: "ab"[index % 2],
  }));
  expect(() => planAgents(configOf({ agents: ["a", "b"], monitors }))).toThrow("would make 12000 checks a minute");
});

test("labels select monitors for channels and maintenance, as groups do", () => {
  const values = {
    monitors: [website("a", { labels: ["pay", "${web}"] }), website("b", { labels: "pay" }), website("c")],
    notifications: [{ type: "ntfy", topic: "t", labels: "pay" }],
    maintenance: [{ start: "2027-01-01T00:00", duration_minutes: 5, labels: ["${web}"], monitors: ["c"] }],
  };
  const { notifications, maintenance } = configOf(values);
  expect([notifications[0].monitors, maintenance[0].monitors]).toEqual([
    ["a", "b"],
    ["c", "a"],
  ]);
  expect(problemsOf({ ...values, notifications: [{ type: "ntfy", topic: "t", labels: "Pay" }] })).toEqual([
    expect.stringContaining('there is no label "Pay" that this can apply to. Did you mean "pay"?'),
  ]);
});
