import { synthAdvice } from "../../lib/advice";
import { secretReferencesOf } from "../../model/monitors/references";
import { planAlarms } from "../../model/planning/alarm-plan";
import { planRuns } from "../../model/planning/run-plan";
import { planStatus } from "../../model/planning/status-plan";
import { cronMatchesInYear, nextCronMatch } from "../../model/push/cron";
import { JOBS, mergeJobs, registerJobs } from "../../model/push/jobs";
import { judgeJob } from "../../model/push/judge";
import { pingsOf } from "../../model/push/pings";
import { withPing } from "../../model/push/record-ping";
import { readDocument } from "../../model/storage/document";
import { iso, MINUTE } from "../../model/util/time";
import { configOf, problemsOf, website } from "../support/config";
import { readJson } from "../support/files";
import { job } from "../support/jobs";

describe("a job's state, with a period of 60 minutes and a grace of 10", () => {
  const schedule = { period_minutes: 60, grace_minutes: 10 };
  /** Times are minutes after the deploy. */
  function stateAt(now, pings, { activeSince = 0, maintenance = [] } = {}) {
    const entry = { state: "active", activeSince: activeSince * MINUTE, schedule };
    const stored = pings.reduce((all, [kind, at, runId]) => withPing(all, { kind, at: at * MINUTE, runId }, entry), {
      count: 0,
      unreportedFailures: [],
    });
    // A window starts at each of these minutes, and lasts for one.
    const maintenanceEnd = (time) => (maintenance.includes(time / MINUTE) ? time + MINUTE : undefined);
    const { state } = judgeJob(schedule, entry, stored, { now: now * MINUTE, maintenanceEnd });
    return state.kind ?? state.status;
  }

  // prettier-ignore
  test.each([
    ["never reported, at its first deadline", 70, [], "unknown"],
    ["never reported, past it", 71, [], "late"],
    ["only logged", 71, [["log", 65]], "late"],
    ["only started", 9, [["start", 5]], "unknown"],
    ["in its grace", 75, [["success", 5]], "up"],
    ["past its grace", 76, [["success", 5]], "late"],
    ["failed", 6, [["failure", 5]], "job"],
    ["failed, and running again", 8, [["failure", 5], ["start", 7]], "job"],
    ["failed and succeeded between two runs", 8, [["failure", 5], ["success", 7]], "job"],
    ["running within its grace", 30, [["success", 5], ["start", 20]], "up"],
    ["running past its grace", 31, [["success", 5], ["start", 20]], "late"],
    ["starting again and again", 76, [["success", 5], ["start", 70], ["start", 75]], "late"],
    ["finished", 40, [["start", 20], ["success", 25]], "up"],
    ["finished, with no run id in the result", 40, [["start", 20, "a"], ["success", 25]], "up"],
    ["an earlier run finished, and the latest hangs", 40, [["start", 20, "a"], ["start", 21, "b"], ["success", 25, "a"]], "late"],
    ["a failure that is more than a day old", 1500, [["failure", 5], ["success", 1490]], "up"],
    ["a run hangs and a later one succeeds, within the first's grace", 30, [["start", 20, "a"], ["start", 21, "b"], ["success", 25, "b"]], "up"],
    ["the same, past it", 31, [["start", 20, "a"], ["start", 21, "b"], ["success", 25, "b"]], "late"],
    ["both finish", 40, [["start", 20, "a"], ["start", 21, "b"], ["success", 25, "b"], ["success", 26, "a"]], "up"],
    ["hung, and started again", 36, [["success", 5], ["start", 20], ["start", 35]], "late"],
    ["hung, and finished between two runs", 32, [["start", 20], ["success", 31]], "late"],
    ["late, and reported between two runs", 77, [["success", 5], ["success", 76]], "late"],
    ["reported at the end of its grace", 77, [["success", 5], ["success", 75]], "up"],
  ])("%s", (_title, now, pings, expected) => {
    expect(stateAt(now, pings)).toBe(expected);
  });

  test("a failure in maintenance is dropped once the job has succeeded, and not before", () => {
    expect(
      stateAt(
        20,
        [
          ["failure", 5],
          ["success", 7],
        ],
        { maintenance: [5] },
      ),
    ).toBe("up");
    expect(stateAt(20, [["failure", 5]], { maintenance: [5] })).toBe("job");
  });

  test("a job that was due in maintenance gets until its next deadline, even if that is in maintenance too", () => {
    const states = (maintenance) => [76, 135, 136].map((now) => stateAt(now, [["success", 5]], { maintenance }));
    expect([states([65]), states([65, 125])]).toEqual(Array(2).fill(["up", "up", "late"]));
    const reported = [
      ["success", 5],
      ["success", 125],
    ];
    expect(stateAt(126, reported, { maintenance: [65] })).toBe("up");
  });

  test.each([
    ["0 2 * * *", "01:59:40", "2027-01-08T03:00Z", "up"],
    ["0 2 * * *", "01:59:40", "2027-01-09T02:11Z", "down"],
    ["0 2 * * *", "00:00:00", "2027-01-08T02:11Z", "down"],
    ["* * * * *", "02:00:05", "2027-01-08T02:11:01Z", "down"],
  ])("cron %s with a result at %s is, at %s, %s", (cron, at, now, status) => {
    const pings = { unreportedFailures: [], result: { kind: "success", at: Date.parse(`2027-01-08T${at}Z`) } };
    const options = { now: Date.parse(now), maintenanceEnd: () => undefined };
    expect(judgeJob({ cron, grace_minutes: 10 }, { activeSince: 0 }, pings, options).state.status).toBe(status);
  });

  test("pings and a register of the release before are judged, and take a new ping", async () => {
    const objects = readJson(__dirname, "../fixtures/documents-1/objects.json");
    const store = { get: async (key) => ({ body: Buffer.from(JSON.stringify(objects[key])) }) };
    const [entry] = (await readDocument(store, JOBS)).jobs;
    const pings = await readDocument(store, pingsOf(entry));
    const options = { now: pings.result.at + MINUTE, maintenanceEnd: () => undefined };
    const { state, markReported } = judgeJob(schedule, entry, pings, options);
    expect(state).toMatchObject({ status: "down", message: "disk full" });
    const next = withPing(markReported(pings), { kind: "success", at: options.now }, entry);
    expect([next.count, judgeJob(schedule, entry, next, options)]).toEqual([3, { state: { status: "up" } }]);
  });

  test("after a pause the deadline starts again, and a recent result still counts", () => {
    const before = [
      ["failure", 5],
      ["start", 6],
    ];
    expect([570, 571].map((now) => stateAt(now, before, { activeSince: 500 }))).toEqual(["unknown", "late"]);
    expect(stateAt(510, [["success", 490]], { activeSince: 500 })).toBe("up");
  });

  test("a cron job is due at the first match after its last result, in its zone", () => {
    const nightly = { cron: "0 2 * * 1-5", time_zone: "America/New_York", grace_minutes: 30 };
    const friday = {
      count: 1,
      unreportedFailures: [],
      result: { kind: "success", at: Date.parse("2027-01-08T07:05Z") },
    };
    const at = (time) =>
      judgeJob(nightly, { activeSince: 0 }, friday, { now: Date.parse(time), maintenanceEnd: () => undefined }).state
        .status;
    expect([at("2027-01-11T07:30Z"), at("2027-01-11T07:31Z")]).toEqual(["up", "down"]);
  });
});

test.each([
  ["30 2 * * *", "2026-03-28T01:35Z", "2026-03-29T01:00Z", "right after the hour that is skipped"],
  ["30 2 * * *", "2026-10-25T00:31Z", "2026-10-26T01:30Z", "the hour that repeats, once run"],
  ["30 2,14 * * *", "2027-10-30T12:31Z", "2027-10-31T00:30Z", "the hour that repeats, the first time round"],
  ["30 2,14 * * *", "2027-10-31T00:31Z", "2027-10-31T13:30Z", "and not the second"],
  ["30 * * * *", "2027-10-31T00:31Z", "2027-10-31T01:30Z", "unless the hour is a star"],
  ["*/30 2 * * *", "2026-03-28T01:35Z", "2026-03-30T00:00Z", "with a star, the hour that is skipped is not made up"],
  ["@daily", "2027-01-01T12:00Z", "2027-01-01T23:00Z", "a shortcut"],
  ["@weekly", "2027-01-01T12:00Z", "2027-01-02T23:00Z", "another"],
  ["0 12 13 * 5", "2027-01-01T12:00Z", "2027-01-08T11:00Z", "either day field"],
  ["0 12 */2 * 1", "2027-01-01T12:00Z", "2027-01-11T11:00Z", "both day fields, when one has a star"],
  ["0 0 * * 7", "2027-01-01T12:00Z", "2027-01-02T23:00Z", "7 as Sunday"],
])("cron %s in Berlin after %s is next at %s: %s", (expression, after, expected) => {
  expect(iso(nextCronMatch(expression, "Europe/Berlin", Date.parse(after)))).toBe(iso(Date.parse(expected)));
});

test("a cron job is never due before its last result, all through the hour that repeats", () => {
  for (let time = Date.parse("2026-10-25T00:00Z"); time < Date.parse("2026-10-25T02:30Z"); time += 7 * MINUTE) {
    for (const expression of ["*/5 * * * *", "30 2 * * *"])
      expect(nextCronMatch(expression, "Europe/Berlin", time)).toBeGreaterThan(time);
  }
});

test.each([
  ["* * * * *", 525_600],
  ["*/15 8-17 * * *", 4 * 10 * 365],
  ["30 6 * * 1-5", 261],
  ["0 0 1 1 *", 1],
  ["@hourly", 8760],
  ["@midnight", 365],
  ["@monthly", 12],
  ["@annually", 1],
])("cron %s matches %i times in a year", (expression, count) => {
  expect(cronMatchesInYear(expression)).toBe(count);
});

describe("the register", () => {
  const planned = (name, more = {}) => ({ name, previousNames: [], paused: false, ...more });
  const first = registerJobs([], [planned("a"), planned("b")], 1);

  test("gives each job a token of its own, and a later deploy changes nothing", () => {
    expect(first.map(({ tokens }) => tokens)).toEqual(Array(2).fill([expect.stringMatching(/^[0-9a-f]{32}$/)]));
    expect(first[0].tokens).not.toEqual(first[1].tokens);
    expect(registerJobs(first, [planned("a"), planned("b")], 2)).toEqual(first);
  });

  test("a rename keeps the token, the pings and the first deadline", () => {
    const renamed = registerJobs(first, [planned("c", { previousNames: ["a"] }), planned("b")], 2);
    expect(renamed).toEqual([{ ...first[0], name: "c" }, first[1]]);
  });

  test("previous_names that comes a deploy late brings the old token back", () => {
    const forgotten = registerJobs(first, [planned("c")], 2);
    const [mended] = registerJobs(forgotten, [planned("c", { previousNames: ["a"] })], 3);
    expect(mended.tokens).toEqual([forgotten[0].tokens[0], first[0].tokens[0]]);
  });

  test.each([[[]], [[planned("a", { paused: true })]]])(
    "a job that returns has its token and a new deadline",
    (between) => {
      const [back] = registerJobs(registerJobs(first, between, 2), [planned("a")], 3);
      expect(back).toEqual({ ...first[0], activeSince: 3 });
    },
  );

  test("a backup brings its tokens to a new stack, and does not revive one that was replaced", () => {
    const fresh = registerJobs([], [planned("a")], 5);
    expect(registerJobs(mergeJobs(fresh, first, 6), [planned("a")], 7)).toEqual([
      { ...first[0], tokens: [first[0].tokens[0], fresh[0].tokens[0]], activeSince: 6 },
      { ...first[1], state: "removed", activeSince: 6 },
    ]);
    const replaced = [{ ...first[0], tokens: ["new"] }, first[1]];
    expect(mergeJobs(replaced, first, 6)).toEqual(replaced);
  });
});

test.each([
  [{ period_minutes: undefined }, "give either period_minutes or cron"],
  [{ cron: "0 2 * * *" }, "give either period_minutes or cron"],
  [{ time_zone: "Europe/Berlin" }, "it goes with cron"],
  [{ period_minutes: undefined, cron: "0 2 * * ? *" }, "give five fields"],
  [{ period_minutes: undefined, cron: "61 2 * * *" }, "give five fields"],
  [{ period_minutes: undefined, cron: "0 2 30 2 *" }, "no date ever matches it"],
  [{ period_minutes: undefined, cron: "0 2 * * *", time_zone: "Berlin" }, "IANA"],
  [{ period_minutes: undefined, cron: "@reboot" }, "Give period_minutes"],
  [{ period_minutes: undefined, cron: "@dayly" }, "@daily"],
  [{ token: "typed-in-the-open" }, "secret reference"],
  [{ token: "prefix-${AWS_SSM:/token}" }, "secret reference"],
  [{ retries: 1 }, "a push monitor sends no request"],
  [{ after: "home" }, "a push monitor sends no request"],
])("a push monitor with %j is refused", (keys, message) => {
  const problems = problemsOf({ monitors: [job("backup", keys), website("home")] });
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).not.toContain("typed-in-the-open");
});

test("a push monitor takes a crontab's shortcut", () => {
  expect(configOf({ monitors: [job("a", { period_minutes: undefined, cron: "@daily" })] }).monitors[0].cron).toBe(
    "@daily",
  );
});

describe("planning", () => {
  const plan = (values) => {
    const config = configOf({ ...values, monitors: [website("home"), job("backup", { token: "${AWS_SSM:/token}" })] });
    const runs = planRuns(config);
    const alarms = planAlarms(config, runs, config.aws_region ?? "us-east-1");
    const alarmsOf = (name) => alarms.filter(({ monitor }) => monitor?.name === name);
    return { runs, alarmsOf, status: planStatus(config, runs).monitors[1] };
  };

  test("one failed run alarms, and missing data never does, whatever the stack says", () => {
    const { alarmsOf, status } = plan({ alarm_after_failures: 3, alarm_missing_data: "breaching" });
    expect(alarmsOf("backup")).toMatchObject([{ datapointsToAlarm: 1, missingData: "ignore", statistic: "Maximum" }]);
    // Runs this close together would let the next pass hide the one failure.
    expect(plan({ canary_interval_minutes: 1 }).alarmsOf("backup")).toMatchObject([{ statistic: "Minimum" }]);
    expect(alarmsOf("home")).toMatchObject([{ evaluationPeriods: 3, missingData: "breaching", statistic: "Maximum" }]);
    expect(status.failuresToAlert).toBe(1);
  });

  test.each([
    ["eu-west-1", "eu-west-1"],
    ["ap-south-1", "us-west-2"],
  ])("with regions and a home of %s, the one alarm is in %s and sends its own mail", (aws_region, region) => {
    const { alarmsOf, status } = plan({ aws_region, regions: ["us-west-2", "eu-west-1"] });
    expect(alarmsOf("backup")).toMatchObject([{ region, notifies: true }]);
    expect(status.email).toBe(false);
  });

  test("synth says what an existing role needs to judge it", () => {
    const config = configOf({ canary: { role_arn: "arn:aws:iam::123456789012:role/mine" }, monitors: [job("backup")] });
    expect(synthAdvice(config)).toContainEqual(expect.stringMatching(/role\/mine[^]*jobs.json\n.*state\/pings\/\*/));
  });

  test("it leaves the other monitors their HTTP steps, and a run does not read the token", () => {
    const { runs } = plan({});
    expect(runs.map(({ stepMode }) => stepMode)).toEqual(["sequential"]);
    expect(runs[0].monitors.flatMap(secretReferencesOf)).toEqual([]);
  });
});
