import { LIMITS } from "../../../model/limits";
import { configOf, problemsOf, website, websites } from "../../support/config";
import { refusalOf } from "./loading";

const deep = (open, close = "") => open.repeat(100_000) + close.repeat(100_000);

test.each([
  ["a large file", "terraform.tfvars", " ".repeat(LIMITS.configBytes + 1), "the limit is 16 MiB"],
  ["deep JSON", "terraform.tfvars.json", deep("[", "]"), "nest more than 32 deep"],
  ["deep lists", "terraform.tfvars", `a = ${deep("[", "]")}`, "nest more than 32 deep"],
  ["deep parentheses", "terraform.tfvars", `a = ${deep("(")}`, "nest more than 32 deep"],
  ["many monitors in tfvars", "terraform.tfvars", `monitors = [${deep("{},")}]`, "there are 100000 monitors"],
  ["many monitors in JSON", "terraform.tfvars.json", { monitors: websites(LIMITS.monitors + 1) }, "holds 20000"],
])("%s is refused", async (_title, name, content, message) => {
  expect(await refusalOf({ [name]: content })).toEqual([expect.stringContaining(message)]);
});

test("an object that holds itself is refused", () => {
  const monitor = website("a");
  monitor.headers = monitor;
  expect(problemsOf({ monitors: [monitor] })).toEqual([expect.stringContaining("nest more than 32 deep")]);
});

test("variables that multiply each other are refused once", () => {
  const variables = { v0: "x".repeat(1000) };
  for (let level = 1; level < 9; level++) variables[`v${level}`] = `\${v${level - 1}}`.repeat(1000);
  expect(problemsOf({ variables, monitors: websites(3, { body: "${v8}" }) })).toEqual([
    expect.stringContaining("variables: their uses come to more than 64 MiB"),
  ]);
});

test("the most monitors load, even in one chain", () => {
  const monitors = websites(LIMITS.monitors).map((monitor, index) => ({ ...monitor, after: `m${index + 1}` }));
  delete monitors.at(-1).after;
  expect(configOf({ monitors }).monitors).toHaveLength(LIMITS.monitors);
});

test("a host name in Unicode is as valid at the end of a long list as at its start", () => {
  expect(configOf({ monitors: websites(LIMITS.monitors, { url: "http://bücher.test" }) }).monitors).toHaveLength(
    LIMITS.monitors,
  );
});

test("a flood of problems is cut short", () => {
  expect(() => configOf({ monitors: websites(5000, { after: "gone" }) })).toThrow(/\n... and 4800 more problems.$/);
});
