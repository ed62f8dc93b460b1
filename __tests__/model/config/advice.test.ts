import { problemsOf, website } from "../../support/config";
import { tempFolder } from "../../support/files";
import { perch } from "../../support/processes";

test.each([
  [{ region: "eu-west-1", monitors: [website("a")] }, 'Did you mean "aws_region"?'],
  [{ monitors: [website("a", { type: "http" })] }, 'Did you mean "website"?'],
  [{ monitors: [website("a", { interval: 5 })] }, "canary_interval_minutes"],
])("a word from another tool gets the right advice: %j", (values, advice) => {
  expect(problemsOf(values)).toEqual([expect.stringContaining(advice)]);
});

test.each([
  [[], true],
  ["you@example.com", true],
  ["you@company.test", false],
])("synth says when alerts would reach nobody: %j", async (alert_email, warns) => {
  const cwd = tempFolder({ "terraform.tfvars.json": { alert_email, monitors: [website("a")] } });
  expect((await perch(["synth"], { cwd })).stdout.includes("alert_email")).toBe(warns);
});
