// How a visitor finds an incident, and what the page makes of one.
import { siteAssets } from "../../lib/code/site-assets";
import { website } from "../support/config";
import { headline, sees, violations, visit, visitFiles } from "../support/page";
import { post } from "../support/posted";
import { idAt, perchOn } from "../support/reporting";
import { SCENES } from "../support/scenes";
import { DAY, HOUR, MINUTE, runsFrom, statusWorld } from "../support/status";
import { describeWith } from "../support/tools";

const ago = (ms) => new Date(Date.now() - ms).toISOString();

describeWith(["chromium"], "incidents on the page", () => {
  test("an incident's link shows it alone, with its paragraphs, lists and links, and leads back", async () => {
    const message = `${"Long. ".repeat(100)}\n\n- <b>one</b>\n- [two](https://example.com/2)\n\nSee https://example.com/3.`;
    const { page, problems } = await visit({
      announcements: [
        { title: "Post-mortem", impact: "critical", updates: [{ at: ago(DAY), status: "resolved", message }] },
      ],
    });
    expect(await page.locator("#past .prose li").count()).toBe(0);
    await page.click("text=Read the rest");
    expect(page.url()).toMatch(/#incident\/announcement-\w+$/);
    await page.reload();
    await page.waitForSelector("#linked h2:text('Post-mortem')");
    expect(await page.locator("#linked .prose li").allTextContents()).toEqual(["<b>one</b>", "two"]);
    expect(await page.locator("#linked .prose a").evaluateAll((links) => links.map(({ href }) => href))).toEqual([
      "https://example.com/2",
      "https://example.com/3",
    ]);
    expect([await page.textContent("#linked .tag"), await page.isVisible("#monitors")]).toEqual([
      "Critical impact",
      false,
    ]);
    expect([await violations(page), problems]).toEqual([[], []]);
    await page.click("#linked >> text=All services");
    await sees(page, "Public API");
    await page.evaluate(() => (location.hash = "#incident/gone"));
    await sees(page, "This incident is not listed");
  });

  test("an excluded outage leaves its bar green, and is listed with its reason", async () => {
    const world = statusWorld({ monitors: [website("web")] });
    const start = Date.now() - 2 * HOUR;
    await world.catchUp(runsFrom(start, 4, (index) => ({ web: index === 2 ? "down" : "up" })));
    await perchOn(world, "exclude", idAt("web", start + HOUR), "--reason", "Our <b>firewall</b>");
    const { page } = await visitFiles({
      ...Object.fromEntries(siteAssets(world.config.status_page)),
      ...world.files(),
    });
    await sees(page, "Excluded from uptime: Our <b>firewall</b>");
    expect(await page.locator(".bars i:not(.ok, .none)").count()).toBe(0);
    await page.click("#past a");
    expect(await page.textContent("#linked .excluded")).toContain("firewall");
    expect(await violations(page)).toEqual([]);
  });

  test("a service that an open incident names shows its impact, lists it, and counts as a problem", async () => {
    const updates = [{ at: ago(HOUR), message: "Looking." }];
    const { page } = await visit({
      ...SCENES.many(12),
      statuses: {},
      announcements: [
        { title: "Wrong totals", impact: "critical", monitors: "s3", updates },
        { title: "A notice", monitors: "s5", updates },
      ],
    });
    await page.check("text=Problems only");
    expect(await page.locator(".monitor:visible h3").allTextContents()).toEqual([
      "Service 3 Outage",
      "Service 5 Operational",
    ]);
    await page.click("[data-monitor=s3] h3 button");
    expect(await page.locator(".panel .incident").first().textContent()).toMatch(
      /^Wrong totals Critical impactOngoing/,
    );
  });

  test("maintenance is listed as completed once it has ended, also on a page that stays open", async () => {
    const { page } = await visit({
      maintenance: [
        { title: "Earlier work", start: ago(3 * HOUR), duration_minutes: 30 },
        { title: "Present work", start: ago(20 * MINUTE), duration_minutes: 30 },
      ],
    });
    const completed = () => page.locator("#past .title").allTextContents();
    expect(await completed()).toEqual(["Earlier workCompleted"]);
    await page.route("**/status.json", (route) => route.abort());
    await page.clock.fastForward(15 * MINUTE);
    await sees(page, "Could not fetch");
    expect(await completed()).toEqual(["Present workCompleted", "Earlier workCompleted"]);
  });

  describe("after days of flapping", () => {
    let files, firstOutage;
    beforeAll(async () => {
      const world = statusWorld({ monitors: [website("web")], status_page: { time_zone: "Asia/Tokyo" } });
      // Midnight in Tokyo, seven days before today there.
      const start = Math.floor((Date.now() + 9 * HOUR) / DAY) * DAY - 9 * HOUR - 7 * DAY;
      const isDown = (index) => index === 1 || (index >= 48 && index < 6 * 48 && index % 2 === 0);
      const count = Math.floor((Date.now() - start) / (30 * MINUTE)) + 1;
      await world.catchUp(runsFrom(start, count, (index) => ({ web: isDown(index) ? "down" : "up" })));
      await post(world, { title: "Our own words", updates: [[start, "resolved"]] });
      files = { ...Object.fromEntries(siteAssets(world.config.status_page)), ...world.files() };
      firstOutage = new Date(start + 30 * MINUTE).toISOString().replace(/[-:]|\.000/g, "");
    });

    test("the owner's incident is still in view, and the list says that it is cut", async () => {
      const { page } = await visitFiles(files);
      await sees(page, "Our own words");
      await page.click("text=Show all");
      await sees(page, "Only the latest are listed");
    });

    test("a day's bar leads to its incidents in any zone, by mouse or keyboard, and each has a link that works", async () => {
      const { page } = await visitFiles(files, { timezoneId: "America/Los_Angeles" });
      await page
        .locator(".bars i")
        .nth(89 - 7)
        .click();
      await page.waitForSelector(".day-panel .incident");
      expect(await page.locator(".day-panel a").evaluateAll((links) => links.map(({ hash }) => hash))).toEqual([
        `#incident/web-${firstOutage}`,
      ]);
      for (const key of ["ArrowRight", "Enter"]) await page.keyboard.press(key);
      await sees(page, "Only 10 of this day’s 24 outages are listed.");
      expect(await violations(page)).toEqual([]);

      const { page: linked } = await visitFiles(files, { hash: `#incident/web-${firstOutage}` });
      await sees(linked, "Outage of web");
      expect(await linked.textContent("#linked article")).toMatch(/resolvedServer error.*30 min/);
      expect(await headline(linked)).toBe("All systems operational");
    });
  });
});
