import { ACKNOWLEDGEMENTS } from "../../model/alerts/acknowledgements";
import { followLink, press } from "../support/acknowledging";
import { alertingWorld, pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { HOUR, MINUTE, recordAt, START } from "../support/status";

/** A first line with reminders, and a lead who hears after 40 minutes. Runs are 30 minutes apart. */
async function onCall(values = {}, others = []) {
  const first = await webhook({ name: "first", remind_every_minutes: 60 });
  const lead = await webhook({ name: "lead", after_minutes: 40 });
  const notifications = [first.channel, lead.channel, ...others];
  const world = alertingWorld({
    ack_links: true,
    alarm_after_failures: 1,
    monitors: [website("a")],
    notifications,
    ...values,
  });
  await world.update();
  const link = (name = "a") => first.details().findLast(({ monitor, ack_url }) => monitor === name && ack_url).ack_url;
  const wait = (minutes) => ((world.now += minutes * MINUTE), world.update());
  return { world, first, lead, link, wait };
}

describe("escalation", () => {
  test("comes from the schedule, counts from the alert, and has the run's own reason", async () => {
    const { world, lead, wait } = await onCall({ alarm_after_failures: 2 });
    await world.play({ a: "ddd" });
    await wait(9);
    expect(lead.events()).toEqual([]);
    await wait(1);
    expect(lead.details()).toMatchObject([{ type: "down", escalated: true, reason: "HTTP 503 Service Unavailable" }]);
    await world.play({ a: "du" });
    expect(lead.events()).toEqual(["a down", "a recovered"]);
  });

  test("hears nothing of a short outage, one that was over before it was seen, or a warning", async () => {
    const { world, lead } = await onCall({}, [{ type: "email", to: "lead@example.com", after_minutes: 40 }]);
    await world.play({ a: "udusssu" });
    await world.catchUp(
      [0, 1, 2, 3].map((run) => recordAt(world.nextRun + run * 30 * MINUTE, { a: run < 3 ? "down" : "up" })),
    );
    expect([lead.events(), world.mail.filter(({ channel }) => channel)]).toEqual([[], []]);
  });

  test("waits through maintenance", async () => {
    const { world, lead } = await onCall();
    await world.play({ a: "dmmm" });
    expect(lead.events()).toEqual([]);
    await world.play({ a: "d" });
    expect(lead.events()).toEqual(["a down"]);
  });

  test("gives a dependant that stays down after its acknowledged parent a full wait of its own", async () => {
    const { world, first, lead, link } = await onCall({ monitors: [website("a"), website("b", { after: "a" })] });
    await world.play({ a: "d", b: "p" });
    await press(world, link());
    await world.play({ a: "dduu", b: "ppdd" });
    expect([first.events(), lead.events()]).toEqual([
      ["a down", "a acknowledged", "a recovered", "b down", "b reminder"],
      [],
    ]);
    await world.play({ a: "u", b: "d" });
    expect(lead.events()).toEqual(["b down"]);
  });

  test("an acknowledged expiry does not quiet a real fault", async () => {
    const { world, lead, link } = await onCall();
    await world.play({ a: "e" });
    const ofExpiry = link();
    await press(world, ofExpiry);
    await world.play({ a: "eedd" });
    expect([lead.events(), (await press(world, ofExpiry)).statusCode]).toEqual([[], 410]);
    await world.play({ a: "d" });
    expect(lead.events()).toEqual(["a down"]);
  });
});

describe("an acknowledgement", () => {
  test("is told once, changes no published file, and ends with its outage", async () => {
    const duty = await pager();
    const { world, first, lead, link } = await onCall({}, [duty.channel]);
    await world.play({ a: "d" });
    const before = world.endpoint("a");
    await press(world, link(), { message: "Rolling\nback" });
    expect((await press(world, link())).written).toEqual([]);
    expect([world.endpoint("a"), Object.values(world.files()).join().includes("Rolling")]).toEqual([before, false]);
    await world.play({ a: "ddddu" });
    expect([first.events(), lead.events()]).toEqual([["a down", "a acknowledged", "a recovered"], []]);
    expect(first.details()[1].message).toBe("Rolling back");
    expect(duty.events()).toEqual(["a trigger", "a acknowledge", "a resolve"]);
    expect(new Set(duty.details().map(({ dedup_key }) => dedup_key)).size).toBe(1);
    await world.play({ a: "ddd" });
    expect(lead.events()).toEqual(["a down"]);
  });

  test("waits behind a trigger that the pager has not taken yet", async () => {
    let status = 503;
    const taken = [];
    const duty = await pager({}, ({ body }, response) => {
      if (status === 202) taken.push(JSON.parse(body).event_action);
      response.writeHead(status).end();
    });
    const { world, link, wait } = await onCall({}, [duty.channel]);
    await world.play({ a: "d" });
    await press(world, link());
    status = 202;
    await wait(5);
    expect(taken).toEqual(["trigger", "acknowledge"]);
  });

  test("of a storm, by the pager's link, covers all its monitors, and no straggler pages", async () => {
    const duty = await pager();
    const monitors = websites(30);
    const all = (story) => Object.fromEntries(monitors.map(({ name }) => [name, story]));
    const { world, lead } = await onCall({ monitors }, [duty.channel]);
    await world.play(all("d"));
    await press(world, duty.details()[0].links.find(({ text }) => text === "Acknowledge").href);
    await world.play({ ...all("duuuu"), [monitors[0].name]: "ddddu" });
    expect([duty.details().map(({ event_action }) => event_action), lead.events()]).toEqual([
      ["trigger", "acknowledge", "resolve"],
      [],
    ]);
  });

  test("of a parent is taken back from a dependant's own channel when that stays down by itself", async () => {
    const team = await webhook({ name: "team", monitors: ["b"] });
    const monitors = [website("a"), website("b", { after: "a" })];
    const { world, link } = await onCall({ monitors, alarm_after_failures: 2 }, [team.channel]);
    await world.play({ a: "dd", b: "pp" });
    await press(world, link());
    await world.play({ a: "du", b: "pd" });
    expect(team.events()).toEqual(["b down", "b acknowledged"]);
    await world.play({ a: "uuuu", b: "dddu" });
    expect(team.events()).toEqual(["b down", "b acknowledged", "b down", "b recovered"]);
  });

  describe("that ends before its outage pages a pager anew", () => {
    const AGAIN = ["trigger", "acknowledge", "resolve", "trigger"];
    const actions = (duty) => duty.details().map(({ event_action }) => event_action);

    test.each([1, 30])("when its minutes are up, for %i", async (count) => {
      const duty = await pager();
      const monitors = websites(count);
      const all = (story) => Object.fromEntries(monitors.map(({ name }) => [name, story]));
      const { world } = await onCall({ monitors }, [duty.channel]);
      await world.play(all("d"));
      await press(world, duty.details()[0].links.find(({ text }) => text === "Acknowledge").href, { minutes: "45" });
      await world.play(all("dmm"));
      expect(actions(duty)).toEqual(AGAIN.slice(0, 2));
      await world.play(all("ddd"));
      expect([actions(duty), duty.open().length]).toEqual([AGAIN, 1]);
      await world.play(all("u"));
      expect(duty.open()).toEqual([]);
    });

    test.each([
      ["pddd", AGAIN],
      ["pduu", AGAIN.slice(0, 3)],
    ])("when it was the parent's, and the dependant's story is %s", async (story, expected) => {
      const duty = await pager({ monitors: ["b"] });
      const monitors = [website("a"), website("b", { after: "a" })];
      const { world, link } = await onCall({ monitors, alarm_after_failures: 2 }, [duty.channel]);
      await world.play({ a: "dd", b: "pp" });
      await press(world, link());
      await world.play({ a: "duuu", b: story });
      expect(actions(duty)).toEqual(expected);
    });

    test("but not when only an expiry is left of it", async () => {
      const duty = await pager();
      const { world, link } = await onCall({}, [duty.channel]);
      await world.play({ a: "ed" });
      await press(world, link());
      await world.play({ a: "ee" });
      expect(actions(duty)).toEqual(["trigger", "trigger", "acknowledge", "resolve"]);
    });
  });

  test("by a message's link covers the outages of that message, and no other", async () => {
    const monitors = ["a", "b", "c", "d"].map((name) => website(name));
    const { world, lead } = await onCall({ monitors }, [
      { type: "email", to: "x@example.com", monitors: ["a", "b", "c"] },
    ]);
    await world.play({ a: "dd", b: "dd", c: "ud", d: "dd" });
    await press(world, /Acknowledge all: (.*)/.exec(world.mail[0].text)[1]);
    await world.play({ a: "dd", b: "dd", c: "dd", d: "dd" });
    expect(lead.events()).toEqual(["d down", "c down"]);
  });

  test("is dropped from the list once its alert is over", async () => {
    const { world, link } = await onCall();
    for (let outage = 0; outage < 3; outage++) {
      await world.play({ a: "uuuud" });
      await press(world, link());
    }
    expect(JSON.parse(world.history.objects.get(ACKNOWLEDGEMENTS.key).body).acknowledgements).toHaveLength(1);
  });
});

describe("a link", () => {
  test.each(["GET", "HEAD", "PUT", "OPTIONS"])("changes nothing by %s", async (method) => {
    const { world, link } = await onCall();
    await world.play({ a: "d" });
    const statusCode = ["GET", "HEAD"].includes(method) ? 200 : 405;
    expect(await followLink(world, link(), method)).toMatchObject({ statusCode, written: [] });
  });

  test("that is cut, altered or another stack's reads only the key, and writes nothing", async () => {
    const monitors = [website("a"), website("b")];
    const [{ world, link }, other] = [await onCall({ monitors }), await onCall({ monitors })];
    for (const each of [world, other.world]) await each.play({ a: "d", b: "d" });
    const swapped = link("b").slice(0, -32) + link("a").slice(-32);
    for (const url of [link().slice(0, -1), `${link()}0`, swapped, other.link(), "https://api.example.com/ack/x"]) {
      const { statusCode, calls } = await press(world, url);
      expect([statusCode, calls.filter(({ key }) => !key.endsWith("link-keys.json"))]).toEqual([404, []]);
    }
  });

  test.each(["0", "-5", "1.5", "soon", "10081"])("refuses %j minutes", async (minutes) => {
    const { world, link } = await onCall();
    await world.play({ a: "d" });
    expect(await press(world, link(), { minutes })).toMatchObject({ statusCode: 400, written: [] });
  });

  test("is revoked by a deploy without ack_links, which also stops the links in alerts", async () => {
    const { world, first, link } = await onCall();
    await world.play({ a: "d" });
    await world.deploy({ ack_links: false });
    await world.play({ a: "dd" });
    expect(first.details().map(({ ack_url }) => ack_url !== undefined)).toEqual([true, false]);
    await world.deploy({ ack_links: true });
    expect((await press(world, link())).statusCode).toBe(404);
  });

  test("says to try again when the bucket fails", async () => {
    const { world, link } = await onCall();
    await world.play({ a: "d" });
    world.around = ({ operation }, perform) => (operation === "put" ? Promise.reject(new Error("No.")) : perform());
    expect((await followLink(world, link(), "POST")).statusCode).toBe(503);
  });
});

test("recover_after_passes holds back the message and not the page, and a monitor's own value comes first", async () => {
  const monitors = [website("a"), website("b", { recover_after_passes: 1 })];
  const { world, first } = await onCall({ monitors, recover_after_passes: 3 });
  await world.play({ a: "duuduu", b: "duuuuu" });
  const events = () => first.events().filter((event) => !event.endsWith("reminder"));
  expect([events(), world.endpoint("a").status]).toEqual([["a down", "b down", "b recovered"], "operational"]);
  await world.play({ a: "u", b: "u" });
  const ended_at = new Date(START + 2 * HOUR).toISOString();
  expect(first.details().at(-1)).toMatchObject({ monitor: "a", type: "recovered", ended_at });
});

test("labels route channels and maintenance, and are never published", async () => {
  const hook = await webhook({ labels: "payments" });
  const monitors = [
    website("a", { labels: ["payments"] }),
    website("b"),
    website("c", { labels: ["payments", "racked"] }),
  ];
  const maintenance = [{ start: new Date(START).toISOString(), duration_minutes: 600, labels: "racked" }];
  const world = alertingWorld({ monitors, maintenance, notifications: [hook.channel] });
  await world.play({ a: "dd", b: "dd", c: "dd" });
  expect([hook.events(), world.endpoint("c").status]).toEqual([["a down"], "maintenance"]);
  expect(Object.values(world.files()).join()).not.toMatch(/payments|racked/);
});
