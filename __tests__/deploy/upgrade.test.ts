import { readFileSync } from "node:fs";
import { join } from "node:path";
import { everyFeatureProject, RELEASED_FEATURES } from "../support/every-feature";
import { deployment, REAL_PROVIDER, typesLostIn } from "../support/real-provider";
import { checkOutRelease, describeWithRelease, LATEST_RELEASE } from "../support/release";

jest.setTimeout(900_000);

/** New code is a new object, and a new call. */
const MADE_ANEW = ["aws_s3_object", "aws_lambda_invocation"];

const PROJECTS = {
  "its example": (release) =>
    deployment({ "terraform.tfvars": readFileSync(join(release, "terraform.tfvars.example")) }),
  async "every feature"() {
    const stack = await everyFeatureProject();
    stack.configure(RELEASED_FEATURES);
    return stack;
  },
};

function upgrades() {
  test.each(Object.keys(PROJECTS))("with %s, only code is replaced, and the next plan is empty", async (name) => {
    const release = checkOutRelease(LATEST_RELEASE);
    const stack = await PROJECTS[name](release);
    await stack.succeed([process.execPath, join(release, "bin/perch.js"), "deploy", "--auto-approve"]);
    const running = () => stack.values("aws_synthetics_canary").filter(({ status }) => status === "RUNNING").length;
    const before = running();

    expect(new Set(typesLostIn(await stack.perch("deploy", "--auto-approve")))).toEqual(new Set(MADE_ANEW));
    expect([running(), before > 0]).toEqual([before, true]);
    expect(await stack.perch("diff")).toContain("No changes.");
  });
}

describeWithRelease(REAL_PROVIDER, "upgrading the latest release, under the real provider", upgrades, LATEST_RELEASE);
