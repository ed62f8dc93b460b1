// Keeping a posted incident right, and naming a component, against a running perch dev.
import { dev } from "../support/dev";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { eventually } from "../support/processes";
import { httpServer } from "../support/servers";

jest.setTimeout(240_000);

let running, cwd;
const command = (...words) => perchInProcess([...words, "--data", ".perch/dev"], { cwd });
const json = async (...words) => JSON.parse((await command(...words, "--json")).stdout);
const shown = async (id) => (await running.status()).announcements.find((each) => each.id === id);

beforeAll(async () => {
  const { url } = await httpServer((_request, response) => response.end());
  const monitors = ["web", "inner"].map((name) => ({ name, url, public: name === "web" }));
  const status_page = { language: "de", time_zone: "Europe/Berlin", components: [{ name: "pay", monitors: "inner" }] };
  cwd = tempFolder({ "terraform.tfvars.json": { monitors, status_page } });
  running = await dev(cwd, ["--interval", "3600"]);
  await eventually(async () => (await running.states()).pay === "operational");
});

test("an incident is backdated, corrected and deleted", async () => {
  const { id } = await json("incident", "open", "Tpyo", "--monitor", "web", "--at", "2026-01-10 09:00");
  const postMortem = `- ${"x".repeat(19_998)}`;
  await command("incident", "update", id, "--message", postMortem, "--at", "2026-01-10T09:30Z");
  await command("incident", "update", id, "--impact", "critical");
  expect((await command("incident", "show", id)).stdout).toMatch(
    /1\. 2026-01-10T08:00.*\n +Wir untersuchen das Problem/,
  );
  await command("incident", "edit", id, "--title", "Typo", "--monitor", "pay", "--update", "1", "--message", "First.");
  await eventually(async () => (await shown(id))?.title === "Typo");
  expect(await shown(id)).toMatchObject({
    impact: "critical",
    monitors: ["pay"],
    updates: [
      { at: "2026-01-10T09:30:00.000Z", message: postMortem },
      { at: "2026-01-10T08:00:00.000Z", message: "First." },
    ],
  });
  expect(await json("incident", "edit", id, "--no-monitors")).toMatchObject({ monitors: [] });

  expect((await command("incident", "delete", id)).stdout).toContain("(deleted): Typo");
  await eventually(async () => !(await shown(id)));
  await eventually(async () => !(await (await fetch(`${running.url}/feed.xml`)).text()).includes("Typo"));
  expect(await json("incident", "list")).toEqual({ incidents: [] });
});

test("maintenance of a component covers its members, and ends by its name", async () => {
  const { id, monitors } = await json("maintenance", "start", "--minutes", "5", "pay");
  expect(monitors.sort()).toEqual(["inner", "pay"]);
  await eventually(async () => (await running.states()).pay === "maintenance");
  expect((await running.status()).maintenance).toMatchObject([{ title: "Wartung", monitors: ["pay"] }]);
  expect(await json("maintenance", "end", "pay")).toMatchObject({ ended: [{ id }] });
});

test.each([
  [["open", "x", "--at", "2999-01-01"], "in the future"],
  [["open", "x", "--at", "yesterday"], 'write a time such as "2027-01-31 22:00"'],
  [["open", "x", "--message", "x".repeat(20_001)], "at most 20000"],
  [["edit", "x"], "needs --title"],
  [["edit", "x", "--update", "1", "--title", "y"], "Give --message"],
  [["update", "x", "--impact", "none", "--at", "2026-01-01"], "adds none"],
  [["delete", "nothing"], 'There is no incident "nothing"'],
  [["delete", "announcement-1"], "the config's announcements"],
])("case %# is refused", async (words, message) => {
  expect(await command("incident", ...words)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
