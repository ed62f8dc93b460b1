// One stack, which each test takes over from the one before.
import { website } from "../support/config";
import { EVERY_FEATURE, everyFeatureProject } from "../support/every-feature";
import { readJson } from "../support/files";
import { iamRequestsOf } from "../support/iam-requests";
import { policyOutcomes } from "../support/policy-outcomes";
import { PERCH, perch } from "../support/processes";
import { DEPLOYER, REAL_PROVIDER, typesLostIn } from "../support/real-provider";
import { describeWith } from "../support/tools";

jest.setTimeout(900_000);

describeWith(REAL_PROVIDER, "every feature, under the real provider", () => {
  let stack, policy;
  const monitorsIn = async (name, region, folder = "") =>
    readJson(await stack.codeOf(name, region), folder, "plan.json").monitors.map((monitor) => monitor.name);

  test("deploys with an empty second plan", async () => {
    stack = await everyFeatureProject();
    stack.configure(EVERY_FEATURE);
    policy = JSON.parse((await perch(["policy"], { cwd: stack.project })).stdout);
    expect(await stack.perch("deploy", "--auto-approve")).toContain('status_page_url = "https://status.example.com"');
    expect(await stack.perch("diff")).toContain("No changes.");
  });

  test("an edit that fails on the Lambdas' code reaches every function when it is deployed again", async () => {
    const added = [website("added"), website("added-quick", { interval_minutes: 1, retries: 0 })];
    const monitors = [...EVERY_FEATURE.monitors, ...added];
    stack.configure({ ...EVERY_FEATURE, tags: { Team: "shop", Empty: "" }, monitors });
    await stack.account.refuse("UpdateFunctionCode");
    const failed = await stack.attempt([process.execPath, PERCH, "deploy", "--auto-approve"]);
    expect(failed).toEqual({ code: 1, output: expect.stringContaining("UpdateFunctionCode is refused") });
    expect(new Set(typesLostIn(failed.output))).toEqual(new Set(["aws_s3_object", "aws_lambda_invocation"]));

    await stack.account.refuse();
    await stack.perch("deploy", "--auto-approve");
    for (const region of EVERY_FEATURE.regions) {
      expect(await monitorsIn("checks", region, "nodejs/node_modules")).toContain("added");
      expect(await monitorsIn("checks-1m-runner", region)).toContain("added-quick");
    }
    expect(await monitorsIn("shop-status", "eu-west-1")).toContain("added");
    expect(new Set(stack.values("aws_iam_role").map(({ tags }) => tags.Team))).toEqual(new Set(["shop"]));
  });

  test("is destroyed whole", async () => {
    await stack.perch("destroy", "--auto-approve");
    expect(stack.resources()).toEqual([]);
  });

  test("the policy that was printed first allows every call that was made since", async () => {
    const calls = stack.account.calls().filter(({ caller }) => caller === DEPLOYER);
    expect(calls.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["CreateCanary", "UpdateCanary", "ListRoleTags", "DeleteDistribution"]),
    );
    const outcomes = await policyOutcomes(policy, calls.flatMap(iamRequestsOf));
    expect(outcomes.filter((outcome) => !outcome.startsWith("Allowed "))).toEqual([]);
  });
});
