// Upgrades data and a stack that the released code makes here and now.
import { join } from "node:path";
import { STATE_KEY } from "../../model/aws/names";
import { rebuildState } from "../../status-lambda/rebuild";
import { alertingWorld, webhook } from "../support/alerting";
import { website } from "../support/config";
import { checkOutRelease, describeWithRelease } from "../support/release";
import { rehearsal } from "../support/stack";
import { MINUTE, recordAt, START } from "../support/status";

jest.setTimeout(600_000);

const REGIONS = ["us-east-1", "eu-west-1", "ap-south-1"];
const ROUNDS = 6 * 48 + 7;

describeWithRelease([], "upgrading history", () => {
  let released, hook, values, stored;

  /** `flaky` has past outages, `broken` an open one, and one region cannot reach `blocked`. */
  const roundOf = (round, broken = round > ROUNDS - 4 ? "down" : "up") =>
    REGIONS.map((region, index) => {
      const flaky =
        round % 40 < 3 ? "down" : round % 55 === 9 ? "degraded" : { status: "up", latencyMs: 90 + (round % 37) };
      const results = { flaky, broken, blocked: index === 0 ? "down" : "up", gone: "up" };
      return recordAt(START + round * 30 * MINUTE + index * 1000, results, { region, quorum: 2 });
    });

  function copyInto(world) {
    for (const name of ["history", "site"]) for (const entry of stored[name].objects) world[name].objects.set(...entry);
    world.now = stored.now;
    world.secrets.PERCH_SECRET_KEY = "made-up";
    hook.server.requests.length = 0;
    return world;
  }

  /** What must stay of the files whose links and footers may differ. */
  const GISTS = {
    "feed.xml": /<(title|guid|pubDate|description)\b.*?<\/\1>/g,
    "summary.html": /<(h1|h2|tr)>.*?<\/\1>/g,
  };

  function expectSamePage(world, before = stored) {
    for (const [path, text] of Object.entries(before.files())) {
      if (!path.endsWith(".json")) {
        const gist = (whole) => (path in GISTS ? [...whole.match(GISTS[path])] : whole);
        expect([path, gist(world.text(path))]).toEqual([path, gist(text)]);
      } else {
        // The release had no link to an incident, and gave its monitor's.
        const { tag, history_tag, ...fields } = JSON.parse(text.replace(/"shortlink":"[^"]*",/g, ""));
        expect(world.json(path)).toMatchObject(fields);
      }
    }
  }

  beforeAll(async () => {
    released = require(join(checkOutRelease(), "__tests__/support/status.ts"));
    hook = await webhook();
    const monitors = ["flaky", "broken", "blocked", "gone"].map((name) => website(name));
    values = { monitors, regions: REGIONS, notifications: [hook.channel], status_page: { time_zone: "Asia/Kolkata" } };
    stored = released.statusWorld(values);
    stored.secrets.PERCH_SECRET_KEY = "made-up";
    for (let round = 0; round < ROUNDS; round++) await stored.catchUp(roundOf(round));
    expect([stored.state().version, stored.state().sealedUntil > START, hook.events().at(-1)]).toEqual([
      1,
      true,
      "broken down",
    ]);
  });

  test("the page stays the same, nothing is sent again, and the open alert closes under its id", async () => {
    const world = copyInto(alertingWorld(values));
    await world.update();
    expectSamePage(world);
    expect([hook.events(), world.mail]).toEqual([[], []]);

    await world.catchUp(roundOf(ROUNDS, "up"));
    await world.catchUp(roundOf(ROUNDS + 1, "up"));
    expect(hook.details()).toMatchObject([{ type: "recovered", incident: stored.json("status.json").incidents[0].id }]);
  });

  test("a kill after any call spoils nothing, even when the released Lambda is called in between", async () => {
    const orderly = copyInto(alertingWorld(values));
    const calls = await orderly.callsOf(() => orderly.update());
    const reference = copyInto(released.statusWorld(values));
    await reference.catchUp(roundOf(ROUNDS));

    for (let survived = 0; survived < calls.length; survived += survived < 20 ? 1 : 9) {
      const world = copyInto(alertingWorld(values));
      let count = 0;
      world.around = (_call, perform) => (count++ < survived ? perform() : Promise.reject(new Error("killed")));
      await expect(world.update()).rejects.toThrow("killed");
      world.around = (_call, perform) => perform();

      const old = Object.assign(copyInto(released.statusWorld(values)), { history: world.history, site: world.site });
      await old.catchUp(roundOf(ROUNDS)).catch((error) => expect(error.message).toContain("newer Perch"));
      world.now = old.now;
      await world.update();
      expectSamePage(world, reference);
      expect([survived, hook.events(), world.mail, old.mail]).toEqual([survived, [], [], []]);
    }
  });

  test("a message that the released Lambda is sending is not sent again", async () => {
    const held = [];
    const slow = await webhook({}, (_request, response) => held.push(response));
    const slowValues = { ...values, notifications: [slow.channel] };
    const old = copyInto(released.statusWorld(slowValues));
    const sending = old.catchUp([...roundOf(ROUNDS, "up"), ...roundOf(ROUNDS + 1, "up")]);
    while (held.length === 0) await new Promise((resolve) => setTimeout(resolve, 10));

    const world = Object.assign(copyInto(alertingWorld(slowValues)), {
      history: old.history,
      site: old.site,
      now: old.now,
    });
    const upgrading = world.update();
    setTimeout(() => held[0].end(), 300);
    // The released Lambda may find the state migrated when it looks again after publishing.
    await Promise.all([sending.catch((error) => expect(error.message).toContain("newer Perch")), upgrading]);
    world.now += 5 * MINUTE;
    await world.update();
    expect([slow.events(), world.live().alerts.queues]).toEqual([["broken recovered"], []]);
  });

  test("a monitor that is made private in the same deploy has its files deleted", async () => {
    const monitors = values.monitors.map((monitor) => ({ ...monitor, public: monitor.name !== "gone" }));
    const world = copyInto(alertingWorld({ ...values, monitors }));
    await world.update();
    expect(Object.keys(world.files()).filter((path) => path.includes("gone"))).toEqual([]);
  });

  test("a backup that the release made restores into a new deployment", async () => {
    const world = alertingWorld(values);
    world.secrets.PERCH_SECRET_KEY = "made-up";
    world.now = stored.now;
    hook.server.requests.length = 0;
    await world.update();
    const { body } = stored.history.objects.get(STATE_KEY);
    world.history.direct.put(STATE_KEY, body);
    await rebuildState(world.plan, [{ savedAt: 1, read: async () => body }], world.services());
    await world.update();
    expectSamePage(world);
    expect(hook.events()).toEqual([]);
  });
});

describeWithRelease(["terraform", "python3"], "upgrading a stack", () => {
  test.each(["synthetics", "lambda"])(
    "under the %s runner, no bucket, topic, canary or alarm is replaced",
    async (runner) => {
      const config = {
        runner,
        alert_email: "you@example.com",
        regions: REGIONS.slice(0, 2),
        monitors: [website("a"), website("b")],
      };
      const stack = rehearsal({ "terraform.tfvars.json": config });
      const release = [process.execPath, join(checkOutRelease(), "bin/perch.js")];
      expect(await stack.attempt([...release, "deploy", "--auto-approve"])).toMatchObject({ code: 0 });

      const output = await stack.perch("deploy", "--auto-approve");
      const lost = [...output.matchAll(/# (\w+)\.\S+ (?:must be replaced|will be destroyed)/g)].map(([, type]) => type);
      // New code is a new object, and a new call.
      expect(
        lost.filter((type) => !["aws_s3_object", "aws_lambda_invocation", "terraform_data"].includes(type)),
      ).toEqual([]);
      expect(lost).toContain("aws_lambda_invocation");
      expect(await stack.perch("diff")).toContain("No changes.");
    },
  );
});
