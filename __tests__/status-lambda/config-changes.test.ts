import { STATE_KEY } from "../../model/aws/names";
import { alertingWorld, pager, webhook } from "../support/alerting";
import { website } from "../support/config";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START } from "../support/status";

const quiet = (name, more = {}) => website(name, { alarm: false, ...more });
const [US, EU, AP] = ["us-east-1", "eu-west-1", "ap-south-1"];

describe("names", () => {
  test.each([
    ["for two hours", 4],
    ["for days that have been sealed", 400],
  ])("a monitor that takes the name of one that ran beside it %s keeps its own results", async (_title, runs) => {
    const world = alertingWorld({ monitors: [quiet("v1"), quiet("v2")] });
    await world.catchUp(runsFrom(START + 20 * HOUR, runs, () => ({ v1: "up", v2: "down" })));
    await world.deploy({ monitors: [quiet("v2", { previous_names: "v1" })] });
    expect(world.endpoint("v2")).toMatchObject({ status: "outage", uptime_24h: 0, uptime_90d: 0 });
    await world.run(START + 20 * HOUR + runs * 30 * MINUTE, { v2: "up" });
    expect(world.subjects()).toEqual(["v2 is down", "v2 has recovered"]);
  });

  test("and has the other's from before it began, even from another shard", async () => {
    const world = alertingWorld({ monitors: [quiet("v1"), quiet("v2")] });
    await world.catchUp([
      ...runsFrom(START + 1000, 4, () => ({ v1: "up" })),
      ...runsFrom(START + HOUR, 2, () => ({ v2: "down" }), { canary: "perch-2" }),
    ]);
    await world.deploy({ monitors: [quiet("v2", { previous_names: "v1" })] });
    expect(world.endpoint("v2")).toMatchObject({ status: "outage", uptime_24h: 50 });
  });

  test("the alert of a monitor that is merged into a healthy one is closed, and not as a recovery", async () => {
    const duty = await pager();
    const world = alertingWorld({ monitors: [quiet("v1"), quiet("v2")], notifications: [duty.channel] });
    await world.play({ v1: "ddd", v2: "uuu" });
    await world.deploy({ monitors: [quiet("v2", { previous_names: "v1" })] });
    expect([duty.open(), world.subjects()]).toEqual([[], ["v1 is down", "v1 is no longer monitored"]]);
    expect(world.endpoint("v2")).toMatchObject({ status: "operational", uptime_24h: 100 });
  });

  test("a rename of the monitor and of the project during an outage repeats nothing, and its alert is resolved", async () => {
    const duty = await pager();
    const world = alertingWorld({ monitors: [website("old")], notifications: [duty.channel] });
    await world.play({ old: "dd" });
    await world.deploy({ project_name: "other", monitors: [website("new", { previous_names: "old" })] });
    // The canary is updated after the status Lambda, so it may still use the old name.
    await world.play({ old: "d" });
    await world.deploy({ monitors: [website("new")] });
    await world.play({ new: "du" });
    expect([duty.events(), duty.open()]).toEqual([["old trigger", "new resolve"], []]);
    expect(world.endpoint("new").uptime_24h).toBe(20);
  });

  test("a rename during an outage repeats nothing when the archive cannot be read", async () => {
    const world = alertingWorld({ monitors: [quiet("old")], confirm_after_seconds: 15 });
    await world.play({ old: "ud" });
    world.around = ({ key }, perform) => (key === STATE_KEY ? Promise.reject(new Error("refused")) : perform());
    await expect(world.deploy({ monitors: [quiet("new", { previous_names: "old" })] })).rejects.toThrow("refused");
    world.around = (_call, perform) => perform();
    await world.play({ new: "du" });
    expect(world.subjects()).toEqual(["old is down", "new has recovered"]);
  });
});

describe("regions", () => {
  function regionalWorld(regions, more = {}) {
    const world = alertingWorld({ monitors: [website("a")], aws_region: US, regions, ...more });
    /** A letter for each region that votes, with - for one that is silent. */
    world.rounds = async (rounds, voters, quorum) => {
      for (const letters of rounds.split(" ")) {
        for (const [index, region] of voters.entries()) {
          const status = { u: "up", d: "down", s: "degraded", m: "maintenance" }[letters[index]];
          if (status)
            await world.run(
              world.nextRun + index * 1000,
              { a: status },
              { version: 2, region, regions: voters, quorum },
            );
        }
        world.nextRun += 30 * MINUTE;
      }
      return world.endpoint("a").status;
    };
    return world;
  }

  test("removing a region that always failed, outvoted, opens nothing", async () => {
    const world = regionalWorld([US, EU]);
    await world.rounds("ud ud ud", [US, EU], 2);
    await world.deploy({ regions: [US], monitors: [quiet("a")] });
    expect(await world.rounds("u u", [US], 1)).toBe("operational");
    expect([world.mail, world.details("a").incidents]).toEqual([[], []]);
  });

  test.each([
    ["was removed", [US, EU, AP]],
    ["fell silent", [US, EU, AP, "ca-central-1"]],
  ])("a region that failed once and %s 60 days ago does not hold an outage open", async (_title, voters) => {
    const world = regionalWorld(voters);
    await world.rounds("uuuu uuud", [US, EU, AP, "ca-central-1"], 2);
    world.nextRun += 60 * DAY;
    expect(await world.rounds("duu- ddd- ddd- duu- duu-", voters, 2)).toBe("operational");
    expect(world.subjects()).toEqual(["a is down", "a has recovered"]);
  });

  test("when every region that saw an outage falls silent, it is unknown for a day and no longer", async () => {
    const world = regionalWorld([US, EU], { quorum: 1 });
    // The region is silent once two intervals and a timeout have passed.
    expect(await world.rounds(`ud ud${" u-".repeat(2 + 48)}`, [US, EU], 1)).toBe("unknown");
    expect(await world.rounds("u-", [US, EU], 1)).toBe("operational");
    expect(world.subjects()).toEqual(["a is down", "a has recovered"]);
  });

  test("with a quorum of 1, the only region that saw the outage falling silent is unknown until it is removed", async () => {
    const world = regionalWorld([US, EU], { quorum: 1 });
    expect(await world.rounds(`ud ud${" u-".repeat(40)}`, [US, EU], 1)).toBe("unknown");
    expect(world.subjects()).toEqual(["a is down"]);
    expect(await world.rounds("u", [US], 1)).toBe("operational");
    expect(world.subjects()).toEqual(["a is down", "a has recovered"]);
  });

  test("after maintenance, a region that never saw the outage does not end it", async () => {
    const world = regionalWorld([US, EU, AP]);
    expect(await world.rounds("udd udd mmm u--", [US, EU, AP], 2)).toBe("unknown");
    expect(await world.rounds("udd udd mmm uuu", [US, EU, AP], 2)).toBe("operational");
    expect(world.subjects()).toEqual(["a is down", "a has recovered"]);
  });

  test("regions share each interval, so down time counts once", async () => {
    const world = regionalWorld([US, EU, AP]);
    await world.rounds("uuu ddd ddd ddd uuu uuu", [US, EU, AP], 2);
    expect(world.json("history.json").endpoints[0].days.at(-1).down_seconds).toBe(3.25 * 1800 + 150);
  });

  test("sealing a day keeps the regions' votes", async () => {
    const world = regionalWorld([US, EU]);
    const run = { version: 2, regions: [US, EU], quorum: 2 };
    // One region saw the outage and has been silent since, for longer than whole runs are kept.
    await world.catchUp([
      recordAt(START, { a: "down" }, { ...run, region: EU }),
      ...runsFrom(START + 1000, 400, () => ({ a: "down" }), run),
    ]);
    expect([world.archive().sealedUntil > START, world.endpoint("a").status]).toEqual([true, "outage"]);
  });
});

describe("removing and pausing", () => {
  test("a monitor that is removed while down has its incident ended there and its alerts closed", async () => {
    const [duty, hook] = await Promise.all([pager({ monitors: "a" }), webhook()]);
    const world = alertingWorld({ monitors: [quiet("a"), quiet("b")], notifications: [duty.channel, hook.channel] });
    await world.play({ a: "ddd", b: "uuu" });
    await world.deploy({ monitors: [quiet("b")], notifications: [{ ...duty.channel, monitors: "b" }, hook.channel] });
    const removedAt = new Date(world.now).toISOString();
    expect([duty.events(), duty.open()]).toEqual([["a trigger", "a resolve"], []]);
    expect(hook.details().at(-1)).toMatchObject({ type: "recovered", stopped: "removed", ended_at: removedAt });
    expect(world.mail.at(-1).text).toContain("a was removed while down");

    await world.catchUp(runsFrom(world.nextRun, 60 * 24, () => ({ b: "up" }), { every: HOUR }));
    await world.deploy({ monitors: [quiet("a"), quiet("b")] });
    await world.run(world.now + MINUTE, { a: "up", b: "up" });
    expect(world.details("a").incidents).toMatchObject([{ ended_at: removedAt, checks_stopped: true }]);
    expect([world.mail.length, world.text("feed.xml").includes("recovered")]).toEqual([2, false]);
  });

  test("a monitor that is removed days after its last run has its incident ended when that run went stale", async () => {
    const world = alertingWorld({ monitors: [quiet("a"), quiet("b")] });
    await world.play({ a: "dd", b: "uu" });
    const wentStaleAt = world.endpoint("a").stale_after;
    world.now += 3 * DAY;
    await world.deploy({ monitors: [quiet("b")] });
    await world.deploy({ monitors: [quiet("a"), quiet("b")] });
    expect(world.details("a").incidents).toMatchObject([{ ended_at: wentStaleAt, checks_stopped: true }]);
  });

  test("a run that was under way during the removal leaves no incident open", async () => {
    const world = alertingWorld({ monitors: [quiet("a"), quiet("b")] });
    await world.play({ a: "dd", b: "uu" });
    await world.deploy({ monitors: [quiet("b")] });
    await world.play({ a: "d", b: "u" });
    await world.play({ b: "uu" });
    world.nextRun += 5 * DAY;
    await world.deploy({ monitors: [quiet("a"), quiet("b")] });
    await world.play({ a: "u", b: "u" });
    expect(Math.max(...world.details("a").incidents.map(({ duration_seconds }) => duration_seconds))).toBeLessThan(
      7200,
    );
    expect(world.subjects()).toEqual(["a is down", "a is no longer monitored"]);
  });

  test.each([
    ["paused", [quiet("a", { enabled: false }), quiet("b")], "a is paused"],
    ["removed", [quiet("b")], "a is no longer monitored"],
  ])(
    "a failure that lands after a monitor was %s tells nobody when it is soon back",
    async (_title, without, closed) => {
      const monitors = [quiet("a"), quiet("b")];
      const world = alertingWorld({ monitors, confirm_after_seconds: 15 });
      await world.play({ a: "d", b: "u" });
      await world.deploy({ monitors: without });
      await world.run(world.now + MINUTE, { a: "down", b: "up" });
      await world.deploy({ monitors });
      expect(world.endpoint("a").status).toBe("unknown");
      await world.play({ a: "u", b: "u" });
      expect(world.subjects()).toEqual(["a is down", closed]);
    },
  );

  test("a paused monitor and its dependant say so, keep their history, and have no part in the overall state", async () => {
    const duty = await pager();
    const monitors = (enabled) => [quiet("a", { enabled }), quiet("child", { after: "a" }), quiet("b")];
    const world = alertingWorld({ monitors: monitors(true), notifications: [duty.channel] });
    await world.play({ a: "uudd", child: "uupp", b: "uuuu" });
    await world.deploy({ monitors: monitors(false) });
    await world.play({ b: "uuuuuu" });
    const paused = { status: "maintenance", paused: true, uptime_24h: 50, stale_after: null };
    expect(world.json("status.json")).toMatchObject({
      overall_status: "operational",
      incidents: [],
      endpoints: [paused, paused, {}],
    });
    expect(world.json("api/v2/status.json").status.indicator).toBe("none");
    expect([world.json("badges/a.json").message, duty.open()]).toEqual(["paused", []]);

    await world.deploy({ monitors: monitors(true) });
    await world.play({ a: "du", child: "pu", b: "uu" });
    expect(world.subjects()).toEqual(["a is down", "a is paused"]);
  });
});

test("one failure, a stop of ten days and one failure are not two in a row", async () => {
  const world = alertingWorld({ monitors: [quiet("a")] });
  await world.play({ a: "d" });
  world.nextRun += 10 * DAY;
  await world.play({ a: "d" });
  expect(world.mail).toEqual([]);
  await world.play({ a: "d" });
  expect(world.subjects()).toEqual(["a is down"]);
});

test("a lower threshold does not announce failures that are over, nor a higher one forget an open alert", async () => {
  const world = alertingWorld({ monitors: [quiet("a"), quiet("b")] });
  await world.play({ a: "udu", b: "udd" });
  await world.deploy({ alarm_after_failures: 1 });
  await world.deploy({ alarm_after_failures: 5 });
  await world.play({ a: "u", b: "u" });
  expect(world.subjects()).toEqual(["b is down", "b has recovered"]);
});

test("an invocation that began before a deploy does not undo it", async () => {
  const world = alertingWorld({ monitors: [quiet("old")] });
  await world.play({ old: "dd" });
  let deployed;
  world.around = async (_call, perform) => {
    if (!deployed) {
      deployed = true;
      await world.deploy({ monitors: [quiet("new", { previous_names: "old" })] });
    }
    return perform();
  };
  await world.update();
  expect([world.subjects(), world.endpoint("new").status]).toEqual([["old is down"], "outage"]);
});
