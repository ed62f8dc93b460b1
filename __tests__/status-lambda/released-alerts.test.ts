// Each release's own code writes the state, with open alerts and with messages that its channels have refused.
import { join } from "node:path";
import { alertingWorld, pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { checkOutRelease, describeWithRelease, LATEST_RELEASE } from "../support/release";
import { MINUTE, START } from "../support/status";

const all = (status) => Object.fromEntries(websites(30).map(({ name }) => [name, status]));

for (const commit of ["6960c32", LATEST_RELEASE]) {
  describeWithRelease([], `alerts that ${commit} stored`, () => suite(commit), commit);
}

function suite(commit) {
  let released;
  beforeAll(() => {
    released = require(join(checkOutRelease(commit), "__tests__/support/status.ts"));
  });

  /** `told` has an alert that was sent. The channels then refuse whatever `runs` bring, until the upgrade. */
  async function upgradedAfter(...runs) {
    let status = 200;
    const answer = (_request, response) => response.writeHead(status).end();
    const [duty, hook] = await Promise.all([pager({}, answer), webhook({}, answer)]);
    const monitors = [website("told"), ...websites(30)];
    const values = { monitors, alarm_after_failures: 1, notifications: [duty.channel, hook.channel] };
    const old = released.statusWorld(values);
    old.secrets.PERCH_SECRET_KEY = "made-up";
    await old.run(START, { ...all("up"), told: "down" });
    status = 503;
    for (const [index, results] of runs.entries())
      await old.run(START + (index + 1) * 30 * MINUTE, { told: "down", ...results });

    const refused = hook.server.requests.splice(0).at(-1);
    const tries = duty.details().length;
    status = 200;
    const world = Object.assign(alertingWorld(values), { history: old.history, site: old.site, now: old.now });
    world.nextRun = START + (runs.length + 1) * 30 * MINUTE;
    await world.update();
    return { world, duty, hook, refused, paged: () => duty.details().slice(tries) };
  }

  test("waiting messages go out once and in order, the first under its id, and open alerts close", async () => {
    const { world, duty, hook, refused } = await upgradedAfter({ m0: "down" }, { m0: "up", m1: "down" });
    await world.update();
    expect(hook.events()).toEqual(["m0 down", "m0 recovered", "m1 down"]);
    const first = JSON.parse(refused.body);
    expect(JSON.parse(hook.server.requests[0].body)).toEqual({
      ...first,
      events: first.events.map((event) => ({ ...event, url: "https://status.example.com/#m0" })),
    });
    expect(duty.open()).toEqual(["perch/told-20260601T000000Z", "perch/m1-20260601T010000Z"]);

    await world.play({ told: "u", m0: "u", m1: "u" });
    expect(hook.events().slice(3)).toEqual(["told recovered", "m1 recovered"]);
    expect([duty.open(), world.state().outbox, world.log]).toEqual([[], [], []]);
  });

  test("a pager's backlog of triggers becomes one alert, which is resolved", async () => {
    const { world, duty, paged } = await upgradedAfter(all("down"));
    expect(paged().map(({ payload }) => payload.summary.slice(0, 11))).toEqual(["m0 is down:", "29 monitors"]);
    await world.play({ ...all("u"), told: "u" });
    expect([paged().length, duty.open()]).toEqual([5, []]);
  });
}
