// Ordinary configs and edits that the AWS provider or IAM would refuse, were the stack not shaped round them.
import { website } from "../support/config";
import { rehearsal } from "../support/stack";
import { describeWith } from "../support/tools";

jest.setTimeout(900_000);

const replacedCanaries = (output) => output.match(/# aws_synthetics_canary\S+ (will|must) be replaced/g)?.length ?? 0;

describeWith(["terraform", "python3"], "deploying", () => {
  test("a canary is turned on along with an edit, and a script gets its first schedule", async () => {
    const stack = rehearsal({ "login/index.js": "exports.handler = async () => {};" });
    async function deploy(start, names, expression) {
      const config = { tags: { project: "shop" }, scripts: "login", canary: { start } };
      stack.write({
        "terraform.tfvars.json": { ...config, monitors: names.map((name) => website(name)) },
        "login/canary.yml": `schedule:\n  expression: ${expression}`,
      });
      const replaced = replacedCanaries(await stack.perch("deploy", "--auto-approve"));
      const started = stack.values("aws_synthetics_canary").filter(({ start_canary }) => start_canary);
      return { replaced, started: started.map(({ name }) => name).sort() };
    }
    expect(await deploy(false, ["a"], "rate(0 hour)")).toEqual({ replaced: 0, started: [] });
    expect(await deploy(true, ["a", "b"], "rate(0 hour)")).toEqual({ replaced: 1, started: ["perch"] });
    expect(await deploy(true, ["a"], "cron(0 9 * * ? *)")).toEqual({ replaced: 1, started: ["login", "perch"] });
    expect(stack.values("aws_cloudwatch_metric_alarm").map(({ alarm_name }) => alarm_name)).toContain(
      "perch/login down",
    );
    expect(await stack.perch("diff")).toContain("No changes.");
    expect(await deploy(false, ["a", "b"], "cron(0 9 * * ? *)")).toEqual({ replaced: 0, started: [] });
  });

  test("a canary that moves from an existing role to a new one is replaced, and not updated", async () => {
    const stack = rehearsal({});
    const deploy = (canary) => {
      stack.write({ "terraform.tfvars.json": { canary, monitors: [website("a")] } });
      return stack.perch("deploy", "--auto-approve");
    };
    await deploy({ role_arn: "arn:aws:iam::123456789012:role/existing" });
    expect(replacedCanaries(await deploy({}))).toBe(1);
  });
});
