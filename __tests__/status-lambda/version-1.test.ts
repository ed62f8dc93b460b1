// The fixture was written by the canary and the status handler at version 1 of each format. It must never be edited.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { siteAssets } from "../../lib/code/site-assets";
import { STATE_KEY } from "../../model/aws/names";
import { newPage, serveSite } from "../support/browser";
import { readJson, readTree, tempFolder } from "../support/files";
import { httpServer } from "../support/servers";
import { HOUR, statusWorld } from "../support/status";
import { describeWith } from "../support/tools";

const FIXTURE = join(__dirname, "../fixtures/version-1");
const config = readJson(FIXTURE, "config.json");
const site = readTree(join(FIXTURE, "site"));
const writtenAt = Date.parse(JSON.parse(site["status.json"]).last_updated) + 5000;

async function opened(...kinds) {
  const hook = await httpServer();
  const world = statusWorld(config);
  world.now = writtenAt;
  Object.assign(world.secrets, { PERCH_SECRET_URL: hook.url, PERCH_SECRET_KEY: "made-up" });
  if (kinds.includes("state")) world.history.direct.put(STATE_KEY, readFileSync(join(FIXTURE, STATE_KEY)));
  for (const [name, text] of Object.entries(kinds.includes("record") ? readTree(join(FIXTURE, "runs")) : {}))
    world.history.direct.put(`runs/${name}`, text);
  await world.update();
  return { world, hook };
}

test("a run record opens", async () => {
  const { world } = await opened("record");
  expect(world.json("status.json")).toMatchObject({
    endpoints: [{ status: "degraded" }, { status: "outage" }],
    incidents: [{ monitor: "api", reason: "Unexpected response status" }],
  });
  expect(world.log).toEqual([]);
});

test("the state opens whole, and gives every published file with at least its fields", async () => {
  const { world } = await opened("state", "record");
  for (const [path, text] of Object.entries(site)) {
    if (!path.endsWith(".json")) expect(world.text(path)).toEqual(expect.any(String));
    else {
      // An incident's link now leads to the incident itself.
      const { tag, history_tag, ...fields } = JSON.parse(text, (_key, value) =>
        value?.shortlink
          ? { ...value, shortlink: expect.stringContaining("https://status.example.com/#incident/") }
          : value,
      );
      expect(world.json(path)).toMatchObject(fields);
    }
  }
});

test("the state's waiting message is sent, and its open incident goes on to recover", async () => {
  const { world, hook } = await opened("state");
  await world.run(writtenAt + HOUR, { home: "up", api: "up" });
  const events = hook.requests.flatMap(({ body }) => JSON.parse(body).events);
  const { id } = JSON.parse(site["status.json"]).incidents[0];
  expect(events).toMatchObject([
    { type: "down", incident: id },
    { type: "recovered", incident: id },
  ]);
});

describeWith(["chromium"], "the published files", () => {
  test("open in the page", async () => {
    const url = await serveSite(
      tempFolder({ ...site, ...Object.fromEntries(siteAssets(statusWorld(config).config.status_page)) }),
    );
    const { page, problems } = await newPage(url);
    await page.goto(`${url}/#home`);
    await page.waitForSelector(".panel .incident");
    await page.waitForSelector("#past .incident");
    expect([await page.locator(".name").allTextContents(), problems]).toEqual([["Home", "api"], []]);
  });
});
