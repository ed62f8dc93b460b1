import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { newPage } from "../support/browser";
import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { violations } from "../support/page";
import { dataFolderOf, idAt, perchIn, perchOn } from "../support/reporting";
import { DAY, HOUR, runsFrom, START, statusWorld } from "../support/status";
import { describeWith } from "../support/tools";

jest.setTimeout(120_000);

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><circle cx="20" cy="20" r="20"/></svg>';
const MARKUP = '<img src=x onerror="alert(1)"> & Söhne';
const SERVICES = Array.from({ length: 9 }, (_, index) => `dienst${index}`);

let write;

beforeAll(async () => {
  const config = {
    monitors: [
      website("web", { display_name: MARKUP, uptime_target: 99.9, labels: "secret-label" }),
      website("secret-db", { public: false }),
      website("secret-member"),
      ...SERVICES.map((name) => website(name)),
    ],
    status_page: {
      title: "Acme",
      language: "de",
      logo: "logo.svg",
      components: [{ name: "pay", monitors: "secret-member" }],
    },
  };
  const world = statusWorld(config, { baseDir: tempFolder({ "logo.svg": LOGO }) });
  const statusesOf = (index) => {
    const status = [30, 300, 301].includes(index) ? { status: "down", reason: "secret-body" } : "up";
    return Object.fromEntries(config.monitors.map(({ name }) => [name, status]));
  };
  await world.catchUp(runsFrom(START, 31 * 24, statusesOf, { every: HOUR }));
  await perchOn(world, "exclude", idAt("web", START + DAY + 6 * HOUR), "--reason", `Fehlalarm ${MARKUP}`);
  const folder = await dataFolderOf(world, { files: { "site/logo.svg": LOGO } });
  write = async (...words) => {
    const { stderr } = await perchIn(folder, world.now, ["report", "--html", "report.html", ...words]);
    const file = join(folder, "report.html");
    return { stderr, file, html: readFileSync(file, "utf8") };
  };
});

test("it holds nothing that the page does not show, unless asked", async () => {
  const { html, stderr } = await write();
  expect(html).not.toMatch(/secret|127\.0\.0\.1|us-east-1/);
  expect(stderr).toContain("leaves out 1 monitor ");
  const ofMembers = (await write("secret-member")).html;
  expect([ofMembers.includes('id="pay"'), ofMembers.includes("secret")]).toEqual([true, false]);
  expect((await write("secret-db", "--include-private")).html.match(/secret-\w+/g)).toEqual([
    "secret-db",
    "secret-db",
    "secret-db",
  ]);
});

describeWith(["chromium", "pdftotext"], "in a browser", () => {
  const open = async (options) => {
    const url = pathToFileURL((await write()).file).href;
    const opened = await newPage(url, options);
    await opened.page.goto(url);
    return opened;
  };

  test("it stands alone, in the page's language, and fits a phone", async () => {
    const { page, problems } = await open({ viewport: { width: 360, height: 700 } });
    expect(await page.title()).toBe("Acme · Verfügbarkeitsbericht · Juni 2026");
    expect(await page.$$eval("img", (images) => images.map(({ naturalWidth }) => naturalWidth))).toEqual([40]);
    const web = await page.innerText("#web");
    for (const text of [MARKUP, "99,72\u00a0%", "Ziel verfehlt", `ausgenommen: Fehlalarm ${MARKUP}`])
      expect(web).toContain(text);
    const bars = await page.$$eval("#web path", (paths) =>
      paths.map((path) => path.getAttribute("d").split("M").length - 1),
    );
    expect(bars).toEqual([29, 1]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect([problems, await violations(page)]).toEqual([[], []]);
  });

  test("on paper, no service is split between pages", async () => {
    const pdf = await (await open()).page.pdf({ format: "A4" });
    const pages = execFileSync("pdftotext", ["-layout", "-", "-"], { input: pdf, encoding: "utf8" })
      .split("\f")
      .slice(0, -1);
    const counts = (pattern) => pages.map((text) => text.match(pattern)?.length ?? 0);
    expect(pages.length).toBeGreaterThan(1);
    expect(counts(/01\.06\.2026 +30\.06\.2026/g)).toEqual(counts(/13\.06\.2026, 12:00/g));
    expect(counts(/13\.06\.2026, 12:00/g).reduce((a, b) => a + b)).toBe(11);
  });
});
