import { gzipSync } from "node:zlib";
import { siteAssets } from "../../lib/code/site-assets";
import { LANGUAGES } from "../../model/languages";
import { fill } from "../../model/languages/words";
import { configOf, website } from "../support/config";
import { headline, violations, visit } from "../support/page";
import { SCENES } from "../support/scenes";
import { describeWith } from "../support/tools";

const CODES = Object.keys(LANGUAGES);

test.each(CODES)("in %s the page's own files are under 30 KB gzipped, and hold no other language", (language) => {
  const assets = siteAssets(configOf({ monitors: [website("a")], status_page: { language } }).status_page);
  expect([...assets.values()].reduce((total, content) => total + gzipSync(content).length, 0)).toBeLessThan(30_000);
  const script = Buffer.from(assets.get("app.js")).toString();
  expect(CODES.filter((code) => script.includes(LANGUAGES[code].banner.operational))).toEqual([language]);
});

describeWith(["chromium"], "the page", () => {
  test.each(CODES)("in %s has its words and dates, fits a small phone, and passes axe", async (language) => {
    const words = LANGUAGES[language];
    const { page, problems, url } = await visit(
      { ...SCENES.outage(), ...SCENES.maintenance(), status_page: { language } },
      { viewport: { width: 320, height: 700 }, hash: "#checkout" },
    );
    expect([await headline(page), await page.getAttribute("html", "lang"), await page.textContent("h1")]).toEqual([
      fill(words.oneService.outage, { name: "Checkout" }),
      language,
      words.defaultTitle,
    ]);
    await page.locator("[data-monitor=checkout] .bars i").last().click();
    const today = await page.evaluate(
      (code) => new Date().toLocaleDateString(code, { weekday: "short", month: "short", day: "numeric" }),
      language,
    );
    expect(await page.textContent(".day-panel h4")).toBe(today);
    await page.waitForSelector(".panel .chart");
    expect(await page.textContent("body")).not.toMatch(/\{\w+\}|undefined/);
    expect([await violations(page), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
      [],
      320,
    ]);
    await page.getByRole("button", { name: words.subscribe.button }).click();
    expect(await violations(page)).toEqual([]);
    for (const path of ["summary.html", "nothing"]) {
      await page.goto(`${url}/${path}`);
      expect([await page.getAttribute("html", "lang"), await violations(page)]).toEqual([language, []]);
    }
    expect(problems).toEqual([]);
  });
});
