// One stack with its state in S3, which each test takes over from the one before.
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { website } from "../support/config";
import { readJson } from "../support/files";
import { deployment, REAL_PROVIDER, TOFU } from "../support/real-provider";
import { describeWith } from "../support/tools";

jest.setTimeout(900_000);

const STACK_FOLDER = "cdktf.out/stacks/perch";
const state_backend = { bucket: "states", key: "perch.tfstate" };
const tfvars = (...names) => ({
  "terraform.tfvars.json": { state_backend, protect_history: true, monitors: names.map((name) => website(name)) },
});

describeWith([...REAL_PROVIDER, TOFU], "OpenTofu, under the real provider", () => {
  let stack, s3;
  beforeAll(async () => {
    stack = await deployment(tfvars("home"), { binary: TOFU });
    s3 = new S3(stack.account.options);
    await s3.createBucket({ Bucket: "states" });
    await stack.perch("deploy", "--auto-approve");
  });

  test("plans from the state in S3, though an old local one is still there", async () => {
    stack.write({ "terraform.perch.tfstate": { version: 4, resources: [{ instances: [{}] }] } });
    expect(await stack.perch("diff")).toContain("No changes.");
  });

  test("a saved plan applies in another checkout, when the zips travel with it", async () => {
    stack.write(tfvars("home", "added"));
    await stack.perch("diff", "--", "-out=saved.plan");
    const other = await deployment(tfvars("home", "added"), { binary: TOFU, account: stack.account });
    await other.perch("synth");
    const zips = readdirSync(join(stack.project, STACK_FOLDER, "assets")).filter((name) => name.endsWith(".zip"));
    for (const path of ["saved.plan", ".terraform.lock.hcl", ...zips.map((name) => `assets/${name}`)])
      cpSync(join(stack.project, STACK_FOLDER, path), join(other.project, STACK_FOLDER, path));
    await other.terraform("init");
    await other.terraform("apply", "saved.plan");
    const { monitors } = readJson(await stack.codeOf("perch"), "nodejs/node_modules/plan.json");
    expect(monitors.map(({ name }) => name)).toEqual(["home", "added"]);
  });

  test("with protect_history, a destroy removes all but the history", async () => {
    await stack.perch("destroy", "--auto-approve");
    const { Body } = await s3.getObject({ Bucket: state_backend.bucket, Key: state_backend.key });
    const left = JSON.parse(await Body.transformToString()).resources.filter(({ mode }) => mode === "managed");
    expect(left.filter(({ name }) => !name.startsWith("perch_history_"))).toEqual([]);
    expect((await s3.listBuckets()).Buckets.map(({ Name }) => Name).sort()).toEqual([
      expect.stringMatching(/^perch-history-/),
      "states",
    ]);
  });
});
