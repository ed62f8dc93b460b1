import { LANGUAGES } from "../../model/languages";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { iso } from "../../model/util/time";
import { website, websites } from "../support/config";
import { post } from "../support/posted";
import { DAY, HOUR, MINUTE, START } from "../support/status";
import { shop, subscriberWorld } from "../support/subscribers";

async function worldWith(values = shop(), people = ["all@example.org"]) {
  const world = subscriberWorld(values);
  await world.subscribe(...people);
  return world;
}
const CHOOSERS = ["all@example.org", ["pay@example.org", "payments"], ["search@example.org", "search"]];

describe("posted incidents", () => {
  test("each update is mailed once, and a correction is not", async () => {
    const world = await worldWith();
    const updates = [[START, "investigating", "Cards <b>fail</b>.\n\n- See https://example.com/a?b=1&c=2"]];
    await post(world, { monitors: ["card-gateway", "ledger-db"], updates });
    const [mail] = await world.newMail();
    expect(mail).toMatchObject({ subject: "[Acme] Payments fail (investigating)", from: { name: "Acme" } });
    expect(mail.text).toContain(
      "Major impact · Affects Payments\n\nMon, Jun 1, 2026, 00:00 UTC · investigating\n\nCards <b>fail</b>.",
    );
    expect(mail.html).toContain(
      'Cards &#60;b&#62;fail&#60;/b&#62;.</p><ul><li>See <a href="https://example.com/a?b=1&#38;c=2">',
    );
    expect(mail.links).toContain("https://status.example.com/#incident/posted0");
    expect(mail.text + mail.html).not.toMatch(/card-gateway|ledger-db/);

    updates[0] = [START - HOUR, "investigating", "Corrected."];
    await post(world, { title: "Cards fail", updates });
    expect(await world.newMail()).toEqual([]);
    await post(world, { title: "Cards fail", updates: [...updates, [START, "resolved", "Fixed."]] });
    expect(await world.newMail()).toMatchObject([
      { subject: "[Acme] Cards fail (resolved)", text: expect.not.stringContaining("Corrected") },
    ]);
    await post(world, {
      title: "Cards fail",
      updates: [...updates, [START - MINUTE, "identified", "Backdated."], [START, "resolved"]],
    });
    expect(await world.newMail()).toMatchObject([
      { subject: "[Acme] Cards fail (resolved)", text: expect.stringContaining("Backdated.") },
    ]);
    expect(await world.newMail()).toEqual([]);
  });

  test.each([
    [null, ["all", "pay", "search"]],
    [["payments"], ["all", "pay"]],
    [["blog", "intranet"], ["all"]],
    [["intranet"], []],
    [["ledger-db"], []],
  ])("one that names %j reaches %j", async (monitors, reached) => {
    const world = await worldWith(shop(), CHOOSERS);
    await post(world, { monitors, updates: [[START, "investigating"]] });
    const mails = await world.newMail();
    expect(mails.map(({ to }) => to.split("@")[0])).toEqual(reached);
    expect(JSON.stringify(mails)).not.toContain("intranet");
  });

  test("a record of the past is not mailed, though one that is still open is", async () => {
    const world = await worldWith();
    const opened = [START - 3 * DAY, "investigating"];
    await post(world, { updates: [opened, [START - 2 * DAY, "resolved"]] }, { title: "Open", updates: [opened] });
    expect(await world.headlines()).toEqual(["all: [Acme] Open (investigating)"]);
  });

  test("the config's announcement waits for its time, and a new title is no news", async () => {
    const announced = (title) => ({
      ...shop(),
      announcements: [{ title, updates: [{ at: iso(START + HOUR), message: "New." }] }],
    });
    const world = await worldWith(announced("Tpyo"));
    expect(await world.headlines()).toEqual([]);
    world.now += HOUR;
    expect(await world.headlines()).toEqual(["all: [Acme] Tpyo (investigating)"]);
    world.configure(announced("Typo"));
    expect(await world.headlines()).toEqual([]);
  });

  test.each(Object.keys(LANGUAGES))("in %s the mail has that language's words", async (language) => {
    const world = await worldWith(shop({}, { language }));
    await post(world, { title: "支払い\r\nBcc: x@example.org", updates: [[START, "resolved"]] });
    const [{ subject, text, html, bcc }] = await world.newMail();
    const { mail, updates } = LANGUAGES[language];
    expect([subject, bcc]).toEqual([`[Acme] 支払い Bcc: x@example.org (${updates.resolved})`, undefined]);
    expect([text, html]).toEqual([
      expect.stringContaining(mail.unsubscribe),
      expect.stringContaining(`lang="${language}"`),
    ]);
  });

  test("a choice follows a rename, and a move into a component, after the config has forgotten them", async () => {
    const world = await worldWith(shop(), [
      ["pay@example.org", "payments"],
      ["blog@example.org", "blog"],
    ]);
    const renamed = (more) =>
      shop(
        {},
        {
          components: [
            { name: "billing", labels: ["payments"], ...more },
            { name: "site", monitors: ["blog"] },
          ],
        },
      );
    world.configure(renamed({ previous_names: ["payments"] }));
    await world.newMail();
    world.configure(renamed());
    await post(world, { monitors: ["billing", "site"], updates: [[START, "investigating"]] });
    expect(await world.newMail()).toHaveLength(2);
  });
});

describe("maintenance", () => {
  const window = { title: "Upgrade", monitors: ["payments"], start: iso(START + HOUR), duration_minutes: 30 };
  const headlinesAt = (world, at) => ((world.now = at), world.headlines());

  test("is mailed when it is announced, starts and ends", async () => {
    const world = await worldWith({ ...shop(), maintenance: [window] }, CHOOSERS.slice(1));
    expect(await world.newMail()).toMatchObject([
      { to: "pay@example.org", subject: "[Acme] Maintenance: Upgrade", text: expect.stringContaining("01:30 UTC") },
    ]);
    world.configure({ ...shop(), maintenance: [{ ...window, title: "Database" }] });
    expect(await headlinesAt(world, START + HOUR - 1)).toEqual([]);
    expect(await headlinesAt(world, START + HOUR)).toEqual(["pay: [Acme] Maintenance has started: Database"]);
    expect(await headlinesAt(world, START + 2 * HOUR)).toEqual(["pay: [Acme] Maintenance completed: Database"]);
    expect(await headlinesAt(world, START + 20 * DAY)).toEqual([]);
  });

  test.each([
    ["daily", []],
    ["weekly", []],
    ["monthly", ["all: [Acme] Maintenance: Upgrade"]],
  ])("after a %s one, the next is announced as %j", async (repeat, next) => {
    const world = await worldWith({ ...shop(), maintenance: [{ ...window, repeat }] });
    expect([await world.headlines(), await headlinesAt(world, START + HOUR)].flat()).toHaveLength(2);
    const headlines = await headlinesAt(world, START + 91 * MINUTE);
    expect(headlines.sort()).toEqual(["all: [Acme] Maintenance completed: Upgrade", ...next]);
  });

  test("that is ended early is mailed then, and a past or a private one never", async () => {
    const others = [
      { ...window, start: iso(START - HOUR) },
      { ...window, monitors: ["intranet"] },
    ];
    const world = await worldWith({ ...shop(), maintenance: others });
    const store = (end) => {
      const windows = [{ id: "a", title: "Reboot", monitors: null, start: START, end }];
      world.history.direct.put(WINDOWS.key, JSON.stringify({ version: 1, windows }));
    };
    store(START + HOUR);
    expect(await world.headlines()).toEqual(["all: [Acme] Maintenance has started: Reboot"]);
    store(START + MINUTE);
    expect(await headlinesAt(world, START + MINUTE)).toEqual(["all: [Acme] Maintenance completed: Reboot"]);
  });
});

describe("outages that the checks find", () => {
  /** A run every five minutes, in which these monitors fail. */
  const runner = (world) => {
    let runs = 0;
    return async (...down) => {
      const statuses = world.config.monitors.map(({ name }) => [name, down.includes(name) ? "down" : "up"]);
      await world.run(START + runs++ * 5 * MINUTE, Object.fromEntries(statuses), { intervalSeconds: 300 });
      return world.headlines();
    };
  };

  test("are not mailed unless asked for", async () => {
    const run = runner(await worldWith());
    expect([await run("blog"), await run("blog"), await run()].flat()).toEqual([]);
  });

  test("are mailed once they have lasted, under public names, and so is their end", async () => {
    const world = await worldWith(shop({ outages_after_minutes: 10 }), CHOOSERS);
    const run = runner(world);
    expect([await run("blog"), await run("blog"), await run()].flat()).toEqual([]);
    const down = ["ledger-db", "search-node", "intranet"];
    expect([await run(...down), await run(...down)].flat()).toEqual([]);
    expect(await run(...down)).toEqual([
      "all: [Acme] 2 services are down",
      "pay: [Acme] Payments is down",
      "search: [Acme] Search is down",
    ]);
    expect(await run(...down)).toEqual([]);
    expect(await run("search-node")).toEqual([
      "all: [Acme] Payments has recovered",
      "pay: [Acme] Payments has recovered",
    ]);
    expect(world.sent.map(({ mime }) => mime).join()).not.toMatch(/ledger|search-node|intranet/);
    // Checks that have stopped are no recovery.
    world.now += DAY;
    expect(await world.headlines()).toEqual([]);
  });

  test("a mass outage is one mail, and so is its end", async () => {
    const world = await worldWith({
      ...shop({ outages_after_minutes: 0 }, { components: [] }),
      monitors: websites(300),
    });
    const run = runner(world);
    expect(await run(...websites(300).map(({ name }) => name))).toEqual(["all: [Acme] 300 services are down"]);
    expect(await run()).toEqual(["all: [Acme] 300 services have recovered"]);
  });

  test("a rename is no new outage, and a pause or a removal is no recovery", async () => {
    const listing = (...monitors) => ({ ...shop({ outages_after_minutes: 0 }, { components: [] }), monitors });
    const world = await worldWith(listing(website("a"), website("b"), website("c")));
    const run = runner(world);
    expect(await run("a", "b", "c")).toHaveLength(1);
    world.configure(listing(website("z", { previous_names: ["a"] }), website("b", { enabled: false })));
    expect([await world.headlines(), await run("z")].flat()).toEqual([]);
    expect(await run()).toEqual(["all: [Acme] z has recovered"]);
  });

  test("pausing a component's failing member is no recovery, and a pass after a row's own pause is one", async () => {
    const values = shop({ outages_after_minutes: 0 });
    const pausing = (...names) => ({
      ...values,
      monitors: values.monitors.map((monitor) => ({ ...monitor, enabled: !names.includes(monitor.name) })),
    });
    const world = await worldWith(values);
    const run = runner(world);
    expect(await run("card-gateway", "blog")).toEqual(["all: [Acme] 2 services are down"]);
    world.configure(pausing("card-gateway", "blog"));
    expect([await world.headlines(), await world.headlines()].flat()).toEqual([]);
    world.configure(pausing("card-gateway"));
    expect(await world.headlines()).toEqual([]);
    expect(await run()).toEqual(["all: [Acme] Blog has recovered"]);
    expect(await run("ledger-db")).toEqual(["all: [Acme] Payments is down"]);
  });

  test("have not recovered while a posted incident still calls them down", async () => {
    const world = await worldWith(shop({ outages_after_minutes: 0 }));
    const run = runner(world);
    expect(await run("blog")).toEqual(["all: [Acme] Blog is down"]);
    const opened = [START, "investigating"];
    await post(world, { monitors: ["blog"], updates: [opened] });
    expect(await run()).toEqual(["all: [Acme] Payments fail (investigating)"]);
    await post(world, { monitors: ["blog"], updates: [opened, [world.now, "resolved"]] });
    expect(await run()).toContain("all: [Acme] Blog has recovered");
  });

  test("reach those who chose a monitor that has since become a private member", async () => {
    const world = await worldWith(shop({ outages_after_minutes: 0 }), [["blog@example.org", "blog"]]);
    const values = shop({ outages_after_minutes: 0 }, { components: [{ name: "site", monitors: ["blog"] }] });
    world.configure({ ...values, monitors: [website("blog", { public: false })] });
    expect(await runner(world)("blog")).toEqual(["blog: [Acme] site is down"]);
  });

  test("one that a posted incident covers is not told twice", async () => {
    const world = await worldWith(shop({ outages_after_minutes: 0 }));
    await post(world, { monitors: ["blog"], updates: [[START, "investigating"]] });
    expect(await runner(world)("blog")).toEqual(["all: [Acme] Payments fail (investigating)"]);
  });
});
