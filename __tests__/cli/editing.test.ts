// The commands that go with editing a list.
import { join } from "node:path";
import { KEPT_BY_TEAMS, WRITTEN_OUT } from "../support/company";
import { website, websites } from "../support/config";
import { tempFolder, writeTree } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { perch } from "../support/processes";
import { httpServer } from "../support/servers";

const project = (values) => ({ cwd: tempFolder({ "terraform.tfvars.json": values }) });

describe("perch diff --against", () => {
  test("compares with an earlier checkout, in Markdown, with no Terraform", async () => {
    const [before, cwd] = [tempFolder(KEPT_BY_TEAMS), tempFolder(KEPT_BY_TEAMS)];
    writeTree(cwd, { "teams/web.json": { monitors: [website("shop"), website("blog")] } });
    const { code, stdout, stderr } = await perch(["diff", "--against", before], { cwd, env: { PATH: "" } });
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout.trim().split("\n")).toEqual([
      "```diff",
      "Monitors: 1 added, 1 changed",
      "+ shop: website http://127.0.0.1:1/shop",
      '~ blog: url: "https://blog.acme.test" → "http://127.0.0.1:1/blog"',
      "",
      expect.stringMatching(/^Monthly bill: .* Without the free tier: \$[\d.]+ → \$[\d.]+ \(\+\$0\.\d\d\)\.$/),
      "```",
    ]);
  });

  test("finds no change from the list written out", async () => {
    const cwd = tempFolder({ ...KEPT_BY_TEAMS, "old.json": WRITTEN_OUT });
    expect((await perchInProcess(["diff", "--against", "old.json"], { cwd })).stdout).toBe(
      "The config has not changed.\n",
    );
  });

  test("warns when both sides read the same file, whose edits cannot show", async () => {
    const values = { include: "team.json" };
    const cwd = tempFolder({
      "terraform.tfvars.json": values,
      "old.json": values,
      "team.json": { monitors: websites(1) },
    });
    const { stderr } = await perchInProcess(["diff", "--against", join(cwd, "old.json")], { cwd });
    expect(stderr).toContain("both configs read team.json, so edits there do not show");
  });
});

test("perch cost says what alarm = false would save, and that is what it then costs", async () => {
  const values = { runner: "lambda", canary_interval_minutes: 1, monitors: websites(60) };
  const [withAlarms, without] = [
    (await perchInProcess(["cost"], project(values))).stdout,
    (await perchInProcess(["cost"], project({ ...values, alarm: false }))).stdout,
  ];
  const [before, after] = [withAlarms, without].map((text) => /^Total +\$(\S+)/m.exec(text)[1]);
  expect(before - after).toBeGreaterThan(20);
  expect(withAlarms).toContain(
    `alarm = false would save $${(before - after).toFixed(2)} a month, for a total of $${after}.`,
  );
  expect(without).not.toContain("would save");
});

test("perch check takes a display name, lists the monitors that share one, and notes maintenance", async () => {
  const { url } = await httpServer();
  const options = project({
    monitors: Object.entries({ a: "Shop", b: "Mail", c: "Mail", Shop: "Other", d: "Main site" }).map(
      ([name, display_name]) => ({ name, display_name, url }),
    ),
    maintenance: [
      { title: "Move", start: "2020-01-01", end: "2099-01-01", monitors: ["a", "d"] },
      { start: "2098-01-01", duration_minutes: 5 },
    ],
  });
  const { stdout } = await perchInProcess(["check", "main SITE", "Shop"], options);
  expect([...stdout.matchAll(/✓ up +(\S+)/g)].map(([, name]) => name)).toEqual(["Shop", "d"]);
  expect(stdout.match(/Note: .*/g)).toEqual([
    expect.stringMatching(/^Note: d is in maintenance until 2099-01-01\S+ \(Move\)/),
  ]);
  expect(await perchInProcess(["check", "Mail"], options)).toMatchObject({
    code: 2,
    stderr: '"Mail" is the display name of b, c. Give one of those.\n',
  });
});

test("perch check warns of what the config drops", async () => {
  const { url } = await httpServer();
  const cwd = tempFolder({ "terraform.tfvars": `monitors = [{ name = "a", url = "x", url = "${url}" }]` });
  expect((await perchInProcess(["check"], { cwd })).stderr).toContain(
    'Warning: terraform.tfvars: line 1: the key "url"',
  );
});

test("two letters swapped point to the command that was meant", async () => {
  expect((await perchInProcess(["stauts"], project({}))).stderr).toContain('Did you mean "status"?');
});
