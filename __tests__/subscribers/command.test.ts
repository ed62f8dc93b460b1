import { writeManifest } from "../../cli/local/manifest";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { shop, subscriberWorld } from "../support/subscribers";

async function project(files = {}, values = shop()) {
  const [cwd, { config, plan }] = [tempFolder(files), subscriberWorld(values)];
  await writeManifest(`${cwd}/data`, { url: "http://127.0.0.1:1", config, plan });
  const run = (...words) => perchInProcess(["subscribers", ...words, "--data", "data"], { cwd });
  const listed = async () =>
    JSON.parse((await run("list", "--json")).stdout).map(({ email, components }) =>
      [email, ...(components ?? [])].join(" "),
    );
  return { run, listed };
}

test("the list is its own backup, and no cell of it is a formula", async () => {
  const first = await project();
  await first.run("add", "+ann@example.org", "Bob <BOB@example.org>", "--component", "Payments", "--component", "blog");
  expect((await first.run("add", "bob@example.org", "cy@example.org")).stdout).toBe(
    "Added 1; 1 already subscribed. The list has 3 subscribers.\n",
  );
  const { stdout: csv } = await first.run("list");
  expect(csv).toMatch(
    /^email,components,subscribed_at\n'\+ann@example.org,payments blog,20.*\nbob@example.org,payments blog,/,
  );
  const second = await project({ "backup.csv": csv });
  await second.run("add", "backup.csv");
  expect((await second.run("list")).stdout).toBe(csv);
  expect((await second.run("remove", "CY@example.org", "no@example.org")).stdout).toContain(
    "Removed 1; 1 not subscribed",
  );
  await second.run("remove", "backup.csv");
  expect(await second.listed()).toEqual([]);
});

const SHEET = 'Name,E-mail Address\r\n"Müller, Ann",Ann@example.org \r\n,\r\nBob,bob@example.org\r\n';

test.each([
  ["one on each line", "ann@example.org\n\nbob@example.org\rann@example.org"],
  ["UTF-8 with a mark", `\uFEFF${SHEET}`],
  ["a Windows code page", Buffer.from(SHEET, "latin1")],
  [
    "UTF-16 with tabs",
    Buffer.from("\uFEFFName\tEmail\r\nMüller, Ann\tann@example.org\r\nBob\tbob@example.org", "utf16le"),
  ],
  ["semicolons", "sep=;\nName;Courriel\nMüller, Ann;ann@example.org\nBob;mailto:bob@example.org\n"],
  [
    "Statuspage's import",
    "sms,5550100,US\nemail,ann@example.org,yes\nwebhook,https://example.org/x,cy@example.org\nemail,bob@example.org,no",
  ],
  [
    "an export with other kinds of subscriber",
    "mode,email,phone_number,quarantined_at\nemail,ann@example.org,,\nsms,,5550100,\nwebhook,cy@example.org,,\n" +
      "email,bounced@example.org,,2026-01-01\nemail,bob@example.org,,\n",
  ],
])("reads %s", async (_name, content) => {
  const { run, listed } = await project({ "list.csv": content });
  expect([(await run("add", "list.csv")).stderr, await listed()]).toEqual(["", ["ann@example.org", "bob@example.org"]]);
});

test.each([
  ["email\nann@example.org\nbob at example.org\n", 'list.csv:3: "bob at example.org" is not one email address'],
  [
    "email,components\nann@example.org,Paymnts\n",
    'list.csv:2: the page has no component "Paymnts". Did you mean "payments"?',
  ],
  ["email,components\nann@example.org,intranet\n", 'the page has no component "intranet"'],
  ['email\nann@example.org\n"bob@example.org\n', "list.csv: a quote that opens after line 2 is never closed"],
  ["", "list.csv holds no email address"],
  ["PK\x03\x04\0\0", "list.csv is not text. In your spreadsheet, save it as CSV"],
])("refuses %j whole", async (content, problem) => {
  const { run, listed } = await project({ "list.csv": content });
  expect(await run("add", "list.csv")).toMatchObject({ code: 2, stderr: expect.stringContaining(problem) });
  expect(await listed()).toEqual([]);
});

test("takes 10,000, and refuses more", async () => {
  const many = Array.from({ length: 10_000 }, (_, index) => `p${index}@example.org`).join("\n");
  const { run } = await project({ "many.csv": many });
  expect((await run("add", "many.csv")).stdout).toContain("10000 subscribers");
  expect((await run("add", "one-more@example.org")).stderr).toContain("10001 subscribers, and the limit is 10000");
  expect((await run("add", "p1@example.org")).code).toBe(0);
});

test("without subscribers in the config, the list can be read but not added to", async () => {
  const { run } = await project({}, shop({}, { subscribers: undefined }));
  expect([(await run("list")).code, (await run("add", "ann@example.org")).stderr]).toEqual([
    0,
    expect.stringContaining("has no status_page.subscribers"),
  ]);
});
