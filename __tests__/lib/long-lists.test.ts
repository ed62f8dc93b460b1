import { join } from "node:path";
import { AwsProvider } from "@cdktf/provider-aws/lib/provider";
import { App, TerraformStack } from "cdktf";
import { Perch } from "../../lib/perch";
import { KEPT_BY_TEAMS, WRITTEN_OUT } from "../support/company";
import { configOf } from "../support/config";
import { readTree, tempFolder } from "../support/files";
import { perch } from "../support/processes";

jest.setTimeout(240_000);

test("a list that is kept by teams gives the stack of the list written out, file for file", async () => {
  const stackOf = async (files) => {
    const cwd = tempFolder(files);
    expect((await perch(["synth"], { cwd })).code).toBe(0);
    // These hold the variables as they were typed, for Terraform to compare its own with.
    return Object.entries(readTree(join(cwd, "cdktf.out/stacks/perch"))).filter(
      ([path]) => !path.includes("seen-values"),
    );
  };
  const kept = await stackOf(KEPT_BY_TEAMS);
  expect(kept.map(([path]) => path)).toEqual(
    expect.arrayContaining(["cdk.tf.json", expect.stringMatching(/plan\.json$/)]),
  );
  expect(kept).toEqual(await stackOf({ "terraform.tfvars.json": WRITTEN_OUT }));
});

test("the construct takes the same keys, included tfvars files too", () => {
  const folder = tempFolder(KEPT_BY_TEAMS);
  const stack = new TerraformStack(new App({ outdir: tempFolder(), stackTraces: false }), "own");
  new AwsProvider(stack, "aws", { region: "eu-west-1" });
  const { config } = new Perch(stack, "shop", {
    alarm: false,
    include: join(folder, "teams/backend.tfvars"),
    variables_file: join(folder, "outputs.json"),
    templates: { api: { type: "api", labels: ["backend"] } },
    monitors: [{ name: "site-${each}", for_each: ["a.acme.test"], url: "https://${each}" }],
  });
  const written = configOf(WRITTEN_OUT).monitors.filter(({ name }) => /^(site-a|orders|carts|users)/.test(name));
  expect(config.monitors).toMatchObject(written.map(({ name, url }) => ({ name, url, alarm: false })));
});
