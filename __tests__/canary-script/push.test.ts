import { setTimeout as sleep } from "node:timers/promises";
import { JOBS } from "../../model/push/jobs";
import { HOUR, iso, MINUTE } from "../../model/util/time";
import { runOnce } from "../support/canary";
import { deployedJobs, job } from "../support/jobs";
import { httpServer } from "../support/servers";
import { memoryStore } from "../support/status";

const monitors = [job("backup")];
const HEARTBEAT = "perch-heartbeat";

describe.each([{ step_mode: "sequential" }, { step_mode: "concurrent" }, { runner: "lambda" }])("with %j", (mode) => {
  /** The result, the samples of its step, and whether the heartbeat passed. */
  async function judged({ history }, more = {}, services = {}) {
    const { results, samplesOf } = await runOnce({ ...mode, monitors, ...more }, { history, ...services });
    return [results.backup?.status, samplesOf("backup"), ...samplesOf(HEARTBEAT)];
  }
  const [UNKNOWN, UP, DOWN, UNREADABLE] = [
    [undefined, [], true],
    ["up", [true], true],
    ["down", [false], true],
    [undefined, [], false],
  ];

  test("a job is unknown before it is registered and before its first deadline, and then down", async () => {
    expect(await judged({ history: memoryStore() })).toEqual(UNKNOWN);
    expect(await judged(await deployedJobs(monitors))).toEqual(UNKNOWN);
    expect(await judged(await deployedJobs(monitors, { at: Date.now() - 2 * HOUR }))).toEqual(DOWN);
  });

  test("it is down from a failure until the next success", async () => {
    const jobs = await deployedJobs(monitors);
    await jobs.ping("backup", "/fail");
    expect([await judged(jobs), await judged(jobs)]).toEqual([DOWN, DOWN]);
    await jobs.ping("backup");
    expect(await judged(jobs)).toEqual(UP);
  });

  test("a failure between two runs is reported once, by the first run that stores its record", async () => {
    const jobs = await deployedJobs(monitors);
    await jobs.ping("backup", "/fail");
    await jobs.ping("backup");
    await judged(jobs, {}, { storeRecord: () => Promise.reject(new Error("no")) });
    expect([await judged(jobs), await judged(jobs)]).toEqual([DOWN, UP]);
  });

  test("a job that was late and reported between two runs is down for one", async () => {
    const jobs = await deployedJobs(monitors, { at: Date.now() - 2 * HOUR });
    await jobs.ping("backup");
    expect([await judged(jobs), await judged(jobs)]).toEqual([DOWN, UP]);
  });

  test("a job that was due in a window that has ended is not late", async () => {
    const jobs = await deployedJobs(monitors, { at: Date.now() - 90 * MINUTE });
    const window = { start: iso(Date.now() - 40 * MINUTE), end: iso(Date.now() - 25 * MINUTE) };
    expect([await judged(jobs, { maintenance: [window] }), await judged(jobs)]).toEqual([UNKNOWN, DOWN]);
  });

  test("a failure that arrives during a run waits for the next", async () => {
    const jobs = await deployedJobs(monitors);
    await jobs.ping("backup", "/fail");
    const storeRecord = async () => {
      await sleep(5);
      await jobs.ping("backup", "/fail");
      await jobs.ping("backup");
    };
    await judged(jobs, {}, { storeRecord });
    expect([await judged(jobs), await judged(jobs)]).toEqual([DOWN, UP]);
  });

  test.each([
    ["are refused", (jobs) => (jobs.history.get = () => Promise.reject(new Error("Access Denied")))],
    ["never come", (jobs) => (jobs.history.get = () => new Promise(() => {}))],
    ["are corrupt", (jobs) => jobs.history.put(jobs.pingsKeyOf("backup"), '{"version":1}')],
    ["have a corrupt register", (jobs) => jobs.history.put(JOBS.key, "[")],
  ])("pings that %s fail the heartbeat, and are not the job's outage", async (_title, spoil) => {
    const jobs = await deployedJobs(monitors, { at: Date.now() - 2 * HOUR });
    await spoil(jobs);
    expect(await judged(jobs, { monitors: [job("backup", { timeout_ms: 200 })] })).toEqual(UNREADABLE);
  });

  test("in maintenance it has no step, and a failure that passed in the window is never reported", async () => {
    const jobs = await deployedJobs(monitors);
    await jobs.ping("backup", "/fail");
    await jobs.ping("backup");
    const window = (end) => ({ maintenance: [{ start: iso(Date.now() - MINUTE), end: iso(end) }] });
    expect(await judged(jobs, window(Date.now() + HOUR))).toEqual(["maintenance", [], true]);
    expect(await judged(jobs, window(Date.now()))).toEqual(UP);
  });

  test("a failure from before a window is reported after it, though a dependant had it judged meanwhile", async () => {
    const jobs = await deployedJobs(monitors);
    await jobs.ping("backup", "/fail");
    await jobs.ping("backup");
    const start = Date.now();
    const report = { name: "report", url: (await httpServer()).url, after: "backup" };
    const maintenance = [{ start: iso(start), end: iso(start + HOUR) }];
    expect(await judged(jobs, { monitors: [...monitors, report], maintenance })).toEqual(["maintenance", [], true]);
    expect(await judged(jobs)).toEqual(DOWN);
  });

  test("one region judges it, and its dependants follow it in every region", async () => {
    const jobs = await deployedJobs(monitors);
    const report = { name: "report", url: (await httpServer()).url, after: "backup" };
    const values = { ...mode, regions: ["eu-west-1", "us-east-1"], monitors: [...monitors, report] };
    const runIn = async (region) => {
      const { results, samplesOf } = await runOnce(values, { history: jobs.history, region });
      return [results.backup, samplesOf("backup"), results.report.status, ...samplesOf(HEARTBEAT)];
    };
    expect(await runIn("eu-west-1")).toEqual([undefined, [], "up", true]);
    await jobs.ping("backup", "/fail");
    expect(await runIn("eu-west-1")).toEqual([undefined, [], "down", true]);
    expect(await runIn("us-east-1")).toMatchObject([{ status: "down", soleVoter: true }, [false], "down", true]);
  });
});

test("a failure that cannot be marked as reported holds up no step, and fails the heartbeat", async () => {
  const { history, ping } = await deployedJobs(monitors);
  await ping("backup", "/fail");
  history.put = () => new Promise(() => {});
  const { samplesOf } = await runOnce({ monitors, runner: "lambda" }, { history });
  expect([samplesOf("backup"), samplesOf(HEARTBEAT)]).toEqual([[false], [false]]);
});

test("what a job sent reaches the record's reason, and neither its summary nor the log", async () => {
  const { history, ping } = await deployedJobs(monitors);
  await ping("backup", "/3", "cannot open /home/private");
  const { results, log } = await runOnce({ monitors }, { history });
  expect(results.backup).toMatchObject({
    kind: "job",
    summary: "the job exited with status 3",
    reason: "the job exited with status 3: cannot open /home/private",
  });
  expect(JSON.stringify(log)).not.toContain("private");
});

test("a canary that is deployed with a rename finds the pings under the old name", async () => {
  const { history, ping } = await deployedJobs(monitors);
  await ping("backup");
  const { results } = await runOnce({ monitors: [job("nightly", { previous_names: "backup" })] }, { history });
  expect(results.nightly.status).toBe("up");
});
