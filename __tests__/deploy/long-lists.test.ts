import { rmSync } from "node:fs";
import { join } from "node:path";
import { KEPT_BY_TEAMS, WRITTEN_OUT } from "../support/company";
import { deployment, REAL_PROVIDER } from "../support/real-provider";
import { describeWith } from "../support/tools";

jest.setTimeout(900_000);

describeWith(REAL_PROVIDER, "a list that is kept by teams, under the real provider", () => {
  test("cdktf deploys it, perch diff words an edit, and the list written out changes nothing", async () => {
    const stack = await deployment(KEPT_BY_TEAMS);
    await stack.cdktf("deploy", "--auto-approve");

    const outputs = KEPT_BY_TEAMS["outputs.json"];
    stack.write({
      "outputs.json": { ...outputs, api_url: { ...outputs.api_url, value: "https://staging.acme.test" } },
    });
    const diff = await stack.perch("diff");
    expect(diff).toMatch(/\. Monitors: 3 changed ~ 3 monitors: in url, api.acme.test → staging.acme.test .* Plan: /);

    rmSync(join(stack.project, "terraform.tfvars"));
    stack.write({ "terraform.tfvars.json": WRITTEN_OUT });
    expect(await stack.perch("diff")).toMatch(/\. The config has not changed\. .*No changes\./);
  });
});
