import { rmSync } from "node:fs";
import { join } from "node:path";
import { newPage } from "../support/browser";
import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { headline, sees, violations, visit } from "../support/page";
import { SCENES } from "../support/scenes";
import { HOUR } from "../support/status";
import { describeWith } from "../support/tools";

describeWith(["chromium"], "the page", () => {
  test.each([
    ["all-well", "All systems operational", "✓ Operational"],
    ["outage", "Checkout is down", "✕ Outage"],
    ["maintenance", "Maintenance in progress", "◷ Maintenance"],
    ["stale", "Current status is unknown", "? Unknown"],
    ["first-run", "Waiting for the first check", "? Unknown"],
    ["many", "2 of 45 services are down", "✕ Outage"],
  ])(
    "%s says so, fits a phone, and passes axe in both themes under the deployed policy",
    async (name, expected, tab) => {
      const { page, problems } = await visit(SCENES[name](45), { viewport: { width: 375, height: 800 } });
      expect([await headline(page), await page.title()]).toEqual([expected, `${tab} · Example status`]);
      await page.locator(".monitor h3 button").first().click();
      await page.waitForSelector(".panel h4:text('Incidents')");
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        expect(await violations(page)).toEqual([]);
      }
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
      expect(problems).toEqual([]);
    },
  );

  test("a refresh shows the new state, and keeps focus, scroll, the filter and open panels", async () => {
    const { page, poll } = await visit({ ...SCENES.many(60), statuses: {} });
    const icon = () => page.getAttribute("link[rel=icon]", "href");
    const iconBefore = await icon();
    await page.fill("[type=search]", "team 2");
    await page.click("[data-monitor=s33] h3 button");
    await page.click("[data-monitor=s33] .ranges button:text('7 days')");
    const position = () =>
      page.evaluate(() => Math.round(document.activeElement.closest(".monitor").getBoundingClientRect().top));
    const before = await position();

    await poll({ s33: "down" });
    await sees(page, "Service 33 is down");
    expect(await page.evaluate(() => [document.activeElement.textContent, document.activeElement.ariaPressed])).toEqual(
      ["7 days", "true"],
    );
    expect(Math.abs((await position()) - before)).toBeLessThanOrEqual(1);
    expect([await page.inputValue("[type=search]"), await page.isVisible("[data-monitor=s0]")]).toEqual([
      "team 2",
      false,
    ]);
    expect(await icon()).not.toBe(iconBefore);
  });

  test("when fetches fail it says so, and stops saying up once its data is too old", async () => {
    const { page } = await visit({});
    await page.route("**/status.json", (route) => route.abort());
    await page.clock.fastForward(30_000);
    await sees(page, "Could not fetch the latest status");
    expect(await headline(page)).toBe("All systems operational");
    await page.clock.fastForward(2 * HOUR);
    await sees(page, "This data is stale");
    expect([await headline(page), await page.locator(".state.operational").count()]).toEqual([
      "Current status is unknown",
      0,
    ]);
  });

  test("a paused monitor says so and keeps its bars, and the banner leaves it out", async () => {
    const monitors = [website("live"), website("old", { enabled: false })];
    const { page, problems } = await visit({ monitors });
    const row = page.locator("[data-monitor=old]");
    expect([await headline(page), await row.locator("h3").textContent(), problems]).toEqual([
      "All systems operational",
      expect.stringContaining("Paused"),
      [],
    ]);
    expect(await row.locator(".bars .ok").count()).toBeGreaterThan(0);
  });

  test("a visitor's slow clock does not make old data look fresh", async () => {
    const { page } = await visit(SCENES.stale());
    await page.clock.setSystemTime(Date.now() - 6 * HOUR);
    await page.reload();
    await sees(page, "This data is stale");
    expect(await headline(page)).toBe("Current status is unknown");
  });

  test("nor does a fast one make fresh data look stale", async () => {
    const { page } = await visit({});
    await page.clock.setSystemTime(Date.now() + 3 * HOUR);
    await page.reload();
    await page.waitForSelector("#past h2");
    expect([await headline(page), await page.locator(".warning").count()]).toEqual(["All systems operational", 0]);
  });

  test.each([
    ["two minutes without an answer", (route) => route.abort(), 120_000, "Could not fetch the latest status"],
    ["a 401", (route) => route.fulfill({ status: 401 }), 30_000, "Sign in again"],
  ])(
    "after %s the banner and the tab stop saying that all is well, until it answers",
    async (_, answer, ms, warning) => {
      const { page } = await visit({});
      await page.route("**/status.json", answer);
      await page.clock.fastForward(ms);
      await sees(page, warning);
      expect([await headline(page), await page.title()]).toEqual([
        "Current status is unknown",
        "? Unknown · Example status",
      ]);
      await page.unroute("**/status.json");
      await page.clock.fastForward(30_000);
      await sees(page, "All systems operational");
    },
  );

  test("the filter ignores accents, looks in descriptions, and tells no match from no problem", async () => {
    const others = [website("a", { display_name: "Zürich" }), website("b", { description: "In ZÜRICH" })];
    const { page } = await visit({ monitors: [...SCENES.many(10).monitors, ...others] });
    await page.fill("[type=search]", "zurich");
    expect(await page.locator(".monitor:visible .name").allTextContents()).toEqual(["Zürich", "b"]);
    await page.check("text=Problems only");
    expect(await page.textContent("#monitors > .empty")).toBe("No problems right now.");
    await page.fill("[type=search]", "geneva");
    expect(await page.textContent("#monitors > .empty")).toBe("No service matches.");
  });

  test("no link holds the password that the page was opened with, and following one loads nothing again", async () => {
    const { page, url } = await visit({});
    await page.goto(`${url.replace("//", "//me:hunter2@")}/#api`);
    await page.evaluate(() => (window.isSameLoad = true));
    await page.click("text=Link to this service");
    await page.locator(".panel .incident a, #past a").first().click();
    await page.waitForSelector("#linked article");
    const addresses = await page
      .locator("a, dialog input")
      .evaluateAll((all) => all.map((each) => each.href ?? each.value));
    expect(addresses).toContain(`${url}/#api`);
    expect(addresses.filter((address) => address.includes("hunter2"))).toEqual([]);
    expect(await page.evaluate(() => window.isSameLoad)).toBe(true);
  });

  test("a group's count leaves out a paused monitor, and what has no response times has no chart", async () => {
    const { page } = await visit(
      {
        monitors: [...SCENES.many(3).monitors, website("old", { enabled: false, group: "Team 1" }), website("inner")],
        status_page: { components: [{ name: "whole", monitors: "inner" }] },
      },
      { hash: "#whole" },
    );
    await page.waitForSelector(".panel h4:text('Incidents')");
    expect(await page.textContent(".panel")).not.toContain("Response time");
    await sees(page, "3 of 3 operational");
  });

  test("scrolling from a strip of bars leaves no tooltip behind, nor does scrolling after a tap", async () => {
    const { page } = await visit({}, { hasTouch: true, isMobile: true, viewport: { width: 375, height: 600 } });
    const devtools = await page.context().newCDPSession(page);
    const bars = page.locator(".bars").first();
    const { x, y } = await bars.boundingBox();
    const touch = (type, ...offsets) =>
      devtools.send("Input.dispatchTouchEvent", { type, touchPoints: offsets.map((dy) => ({ x: x + 99, y: y + dy })) });
    await touch("touchStart", 15);
    await page.waitForSelector(".tip:visible");
    for (const offset of [-5, -25, -45, -45]) await touch("touchMove", offset);
    await touch("touchEnd");
    await page.waitForSelector(".tip:visible", { state: "detached" });
    await bars.tap();
    await page.waitForSelector(".tip:visible");
    await page.evaluate(() => scrollBy(0, 40));
    await page.waitForSelector(".tip:visible", { state: "detached" });
    expect(await page.locator(".bars .chosen").count()).toBe(0);
  });

  test("Subscribe offers the feed and the calendar", async () => {
    const { page, url } = await visit({});
    await page.getByRole("button", { name: "Subscribe" }).click();
    const links = await page.locator("dialog a:visible").evaluateAll((all) => all.map(({ href }) => href));
    expect(links).toEqual([`${url}/feed.xml`, `${url}/maintenance.ics`]);
    expect((await fetch(links[1])).headers.get("content-type")).toBe("text/calendar; charset=utf-8");
    await page.mouse.click(5, 5);
    expect(await page.isVisible("dialog")).toBe(false);
  });

  test("with nothing published yet it is still a page, and a wrong address leads back to it", async () => {
    const { page, folder, url } = await visit({ empty: true });
    rmSync(join(folder, "status.json"));
    await page.goto(`${url}/no/such/page`);
    await page.click("text=Go to the status page");
    await sees(page, "Waiting for the first check");
    expect(await page.locator(".warning").count()).toBe(0);
  });

  test("a day tells its uptime and outages on hover, tap and keyboard focus", async () => {
    const { page } = await visit(SCENES.outage(), { hasTouch: true });
    const [bars, tip] = [".bars", ".tip"].map((part) => page.locator(`[data-monitor=checkout] ${part}`));
    const today = /\d% uptime1 outage, down for 30 min/;
    await bars.locator("i").last().hover();
    expect(await tip.textContent()).toMatch(today);
    await page.mouse.move(0, 0);
    expect(await tip.isVisible()).toBe(false);
    await bars.locator(".ok").first().tap();
    expect([await tip.isVisible(), await tip.textContent()]).toEqual([
      true,
      expect.stringContaining("100% uptimeNo outages"),
    ]);
    await page.focus("[data-monitor=checkout] h3 button");
    for (const key of ["Tab", "End", "ArrowLeft", "ArrowRight"]) await page.keyboard.press(key);
    expect([await tip.isVisible(), await tip.textContent()]).toEqual([true, expect.stringMatching(today)]);
    expect(await bars.getAttribute("aria-valuetext")).toContain("1 outage");
  });

  test("a link opens a monitor to its chart and its incidents, in the visitor's zone", async () => {
    const { page, world } = await visit(SCENES.outage(), { hash: "#checkout", timezoneId: "Asia/Tokyo" });
    const panel = page.locator("[data-monitor=checkout] .panel");
    for (const range of ["24 hours", "7 days", "30 days"]) {
      await panel.getByRole("button", { name: range }).click();
      expect(await panel.locator("svg[role=img]").getAttribute("aria-label")).toMatch(
        new RegExp(`^Response time over ${range}. Latest: median \\d+ ms, 95th percentile \\d+ ms`),
      );
    }
    const started = new Date(world.json("status.json").incidents[0].started_at);
    const inTokyo = started
      .toLocaleTimeString("en-US", { timeZone: "Asia/Tokyo", hour: "numeric", minute: "2-digit" })
      .split(/\s/)[0];
    expect(await panel.locator(".incident").first().textContent()).toMatch(new RegExp(`Ongoing since .* ${inTokyo}`));
    expect(await page.textContent("#zones")).toBe("Times are in your zone (Asia/Tokyo). Days are cut at midnight UTC.");
  });

  test("with 500 monitors it draws only the bars near the screen, and finds the failing ones", async () => {
    const { page, poll } = await visit({ ...SCENES.many(500), empty: true });
    await poll({ s7: "down", s499: "down" });
    await sees(page, "2 of 500 services are down");
    expect(await page.locator(".bars i").count()).toBeLessThan(50 * 90);
    await page.check("text=Problems only");
    expect(await page.locator(".monitor:visible .name").allTextContents()).toEqual(["Service 7", "Service 499"]);
    await page.waitForSelector("[data-monitor=s499] .bars .major");
  });

  test("the brand comes from the config, and text is shown as typed, in the feed and the badges too", async () => {
    const names = ["Bücher", "a/b", "<b>x</b>", '"q" \\ %{x}', "]]> &amp; {{title}}"];
    const title = `</title>${names.join(" ")}`;
    const baseDir = tempFolder({ "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="44" height="44"/>' });
    const { page, problems } = await visit({
      baseDir,
      status_page: {
        title,
        logo: "logo.svg",
        accent_color: "#aa0000",
        links: [{ label: names[2], url: "mailto:help@example.com" }],
      },
      monitors: names.map((display_name, index) => website(`m${index}`, { display_name, group: names[2] })),
      statuses: Object.fromEntries(names.map((_, index) => [`m${index}`, "down"])),
    });
    expect([
      await page.textContent("h1"),
      await page.textContent("nav a"),
      ...(await page.locator(".name").allTextContents()),
    ]).toEqual([title, names[2], ...names]);
    await page.waitForFunction(() => document.querySelector(".brand img").naturalWidth === 44);
    expect(await page.evaluate(() => getComputedStyle(document.body).borderTopColor)).toBe("rgb(170, 0, 0)");

    const parsed = (path, selector) =>
      page.evaluate(
        async ([file, wanted]) =>
          [
            ...new DOMParser().parseFromString(await (await fetch(file)).text(), "text/xml").querySelectorAll(wanted),
          ].map((node) => node.textContent),
        [path, selector],
      );
    expect(await parsed("feed.xml", "item title")).toEqual(
      expect.arrayContaining(names.map((name) => `${name} is down`)),
    );
    for (const [index, name] of names.entries())
      expect(await parsed(`badges/m${index}.svg`, "text")).toEqual([name, "outage"]);
    expect(problems).toEqual([]);
  });

  test("each region has its state and latency", async () => {
    const { page } = await visit({ regions: ["us-east-1", "eu-west-1"] }, { hash: "#api" });
    expect(await page.locator(".region").allTextContents()).toEqual(["us-east-1100 msOperational", "eu-west-1Unknown"]);
  });

  test("without JavaScript it leads to the current state", async () => {
    const { page, url } = await visit(SCENES.outage(), { javaScriptEnabled: false });
    await page.click("noscript a");
    expect(await page.locator("tr").allTextContents()).toContain("CheckoutOutage");
    const { page: scripted } = await newPage(url);
    await scripted.goto(page.url());
    expect(await violations(scripted)).toEqual([]);
  });
});
