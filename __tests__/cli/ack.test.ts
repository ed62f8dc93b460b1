// perch ack and an alert's link, against a running perch dev.
import { webhook } from "../support/alerting";
import { newPage } from "../support/browser";
import { dev } from "../support/dev";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { violations } from "../support/page";
import { eventually } from "../support/processes";
import { httpServer } from "../support/servers";
import { describeWith } from "../support/tools";

jest.setTimeout(240_000);

const LONG_NAME = `<b>Checkout</b> ${"W".repeat(80)}`;

/** Its monitors fail while their path is in `failing`. */
async function stack(values) {
  const failing = new Set(["/api", "/web"]);
  const { url } = await httpServer((request, response) =>
    response.writeHead(failing.has(request.url) ? 404 : 200).end(),
  );
  const hook = await webhook();
  const monitors = [
    { name: "api", url: `${url}/api`, display_name: LONG_NAME },
    { name: "web", url: `${url}/web`, labels: "edge" },
    { name: "fine", url: `${url}/fine` },
  ];
  const notifications = [hook.channel, { type: "email", to: "team@example.com" }];
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors, notifications, ...values } });
  const running = await dev(cwd, ["--notify"], { PERCH_SECRET_KEY: "made-up" });
  await eventually(() => hook.events().length === 2);
  const command = (...given) => perchInProcess([...given, "--data", ".perch/dev"], { cwd });
  return { ...running, failing, hook, command };
}

describe("perch ack", () => {
  let running;
  beforeAll(async () => (running = await stack({})));

  test.each([
    [[], 2, "or --all"],
    [["api", "--all"], 2, "or --all"],
    [["apy"], 2, 'Did you mean "api"?'],
    [["api", "--minutes", "0"], 2, "from 1 to 10080"],
    [["api", "--message", " "], 2, "--message is empty"],
    [["fine"], 1, "No alert is open for fine, so there is nothing to acknowledge. These have one: api, web."],
  ])("refuses %j", async (words, code, message) => {
    expect(await running.command("ack", ...words)).toEqual({
      code,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("is told and shown until the recovery, and a webhook without ack_links gets no new kind of event", async () => {
    const { command, hook, failing, output, states } = running;
    expect(await command("ack", "web", "--minutes", "30", "--message", "On it")).toMatchObject({ code: 0, stderr: "" });
    await eventually(() => output.stdout.includes("Would mail email-channel: [perch] web is acknowledged"));
    expect((await command("status")).stdout).toMatch(/web was acknowledged .*, until 20\S+: On it/);
    const acknowledged = async () =>
      JSON.parse((await command("status", "--json")).stdout).monitors.map((each) => each.acknowledged?.message);
    expect([await acknowledged(), (await states()).web]).toEqual([[undefined, "On it", undefined], "outage"]);

    failing.delete("/web");
    await eventually(() => hook.events().includes("web recovered"));
    expect([hook.events().length, await acknowledged()]).toEqual([3, [undefined, undefined, undefined]]);
  });

  test("resolving a posted incident says what is still down", async () => {
    const { command } = running;
    const { stdout } = await command("incident", "open", "Broken", "--monitor", `${LONG_NAME},fine`, "--json");
    expect(await command("incident", "resolve", JSON.parse(stdout).id)).toMatchObject({
      code: 0,
      stderr: "The checks still find api down.\n",
    });
  });

  test("perch maintenance takes a label", async () => {
    const { command } = running;
    const { stdout } = await command("maintenance", "start", "--minutes", "5", "--label", "edge", "--json");
    expect(JSON.parse(stdout).monitors).toEqual(["web"]);
    expect((await command("maintenance", "end", "--label", "egde")).stderr).toContain(
      'no label "egde". Did you mean "edge"?',
    );
    expect((await command("maintenance", "end", "--label", "edge")).stdout).toContain("of web has ended");
  });
});

describeWith(["chromium"], "an alert's link", () => {
  test("works on a phone, and only when its button is pressed", async () => {
    const { url, hook, failing, command } = await stack({ ack_links: true });
    const link = hook.details().find(({ monitor }) => monitor === "api").ack_url;
    const { page, problems } = await newPage(url, {
      viewport: { width: 320, height: 640 },
      isMobile: true,
      hasTouch: true,
    });
    await page.goto(link);
    expect(await page.textContent("li")).toContain(`${LONG_NAME} [api]`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    const { y, height } = await page.locator("button").boundingBox();
    expect([y + height <= 640, height >= 44, await violations(page)]).toEqual([true, true, []]);
    expect((await command("status")).stdout).not.toContain("acknowledged");

    await page.selectOption("select", "60");
    await page.fill("input", "<i>Je m'en occupe</i>");
    await page.tap("button");
    await page.getByText("Note: <i>Je m'en occupe</i>").waitFor();
    await eventually(() => hook.events().includes("api acknowledged"));
    expect(hook.details().at(-1)).toMatchObject({ message: "<i>Je m'en occupe</i>", until: expect.any(String) });

    failing.clear();
    await eventually(() => hook.events().includes("api recovered"));
    await page.goto(link);
    expect([await page.textContent("h1"), problems]).toEqual(["This alert is over", []]);
  });
});
