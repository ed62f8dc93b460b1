import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readJson } from "../support/files";
import { PERCH } from "../support/processes";
import { rehearsal } from "../support/stack";
import { describeWith, ROOT } from "../support/tools";

jest.setTimeout(600_000);

const EXAMPLE = readFileSync(join(ROOT, "terraform.tfvars.example"), "utf8");
const EXTRA = '  { name = "extra", url = "https://example.com/extra" },\n';
const withExtra = (text, where) =>
  where === "first" ? text.replace("monitors = [\n", `$&${EXTRA}`) : text.replace(/\]\n$/, `${EXTRA}]\n`);

describeWith(["terraform", "python3"], "deploying", () => {
  test("the example with a Route 53 domain outside us-east-1 deploys, follows edits to the list, and is destroyed whole", async () => {
    const tfvars = EXAMPLE.replace('"us-east-1"', '"eu-west-1"').replace(/^# (status_page_)/gm, "$1");
    const stack = rehearsal({ "terraform.tfvars": tfvars });
    const deploy = (text) => (stack.write({ "terraform.tfvars": text }), stack.cdktf("deploy", "--auto-approve"));
    const alarms = () =>
      stack.values("aws_cloudwatch_metric_alarm").sort((a, b) => a.alarm_name.localeCompare(b.alarm_name));
    const deployedNames = async () =>
      readJson(
        await stack.unzip(stack.resources("aws_synthetics_canary")[0]),
        "nodejs/node_modules/plan.json",
      ).monitors.map(({ name }) => name);

    expect(await deploy(tfvars)).toContain('status_page_url = "https://status.example.com"');
    expect(await stack.cdktf("diff")).toContain("No changes.");
    expect(await stack.perch("diff")).toContain("No changes.");
    expect(existsSync(join(stack.project, "terraform.perch.tfstate"))).toBe(true);
    const first = alarms();
    const [canary] = stack.values("aws_synthetics_canary");
    expect(stack.values("aws_cloudwatch_dashboard")[0].dashboard_body).toContain(
      `SOURCE '/aws/lambda/${canary.engine_arn.split(":")[6]}'`,
    );
    for (const { type, values } of stack.resources().filter(({ values }) => /^[a-z]{2}-/.test(values.region ?? ""))) {
      expect([type, values.region]).toEqual([type, type.includes("acm") ? "us-east-1" : canary.region]);
    }

    await deploy(withExtra(tfvars, "last"));
    const grown = alarms();
    expect(grown.filter(({ alarm_name }) => alarm_name !== "perch/extra down")).toEqual(first);
    expect(grown).toHaveLength(first.length + 1);
    expect(await deployedNames()).toEqual(["home", "cert", "dns", "extra"]);

    expect(await deploy(withExtra(tfvars, "first"))).not.toMatch(/# aws_cloudwatch_metric_alarm/);
    expect(await deployedNames()).toEqual(["extra", "home", "cert", "dns"]);

    await deploy(tfvars);
    expect(alarms()).toEqual(first);
    await stack.cdktf("destroy", "--auto-approve");
    expect(stack.resources()).toEqual([]);
  });

  test("with another DNS host it prints the records, and attaches the domain once the certificate is issued", async () => {
    const stack = rehearsal({ "terraform.tfvars": `${EXAMPLE}status_page_domain = "status.example.com"\n` });
    const output = await stack.perch("deploy", "--auto-approve");
    expect(output).toContain("_check.status.example.com. CNAME _check.acm-validations.example.");
    expect(output).toContain("status.example.com CNAME d1.cloudfront.example");
    expect(stack.resources("aws_acm_certificate_validation")).toEqual([]);
    expect(stack.values("aws_cloudfront_distribution")[0]).toMatchObject({
      aliases: [],
      viewer_certificate: [{ cloudfront_default_certificate: true, minimum_protocol_version: null }],
    });
    expect(await stack.perch("diff")).toContain("No changes.");

    // What a refresh would find once the record is in place.
    stack.write({
      "terraform.perch.tfstate": readFileSync(join(stack.project, "terraform.perch.tfstate"), "utf8").replace(
        /("type": "aws_acm_certificate",[^]*?"status": )"[^"]*"/,
        '$1"ISSUED"',
      ),
    });
    expect(await stack.perch("deploy", "--auto-approve")).toContain('status_page_url = "https://status.example.com"');
    expect(stack.values("aws_cloudfront_distribution")[0]).toMatchObject({
      aliases: ["status.example.com"],
      viewer_certificate: [
        {
          acm_certificate_arn: stack.values("aws_acm_certificate")[0].arn,
          ssl_support_method: "sni-only",
          cloudfront_default_certificate: false,
        },
      ],
    });
  });

  test("a value that synth did not see stops the plan, and a file beats TF_VAR_", async () => {
    const stack = rehearsal({ "terraform.tfvars": EXAMPLE, "other.tfvars": "canary_interval_minutes = 5\n" });
    const cdktf = join(ROOT, "node_modules/.bin/cdktf");
    const unseen = await stack.attempt([
      process.execPath,
      PERCH,
      "diff",
      "--",
      `-var-file=${join(stack.project, "other.tfvars")}`,
    ]);
    expect((await stack.attempt([cdktf, "diff", "--var-file", "other.tfvars"])).code).toBe(1);
    expect(unseen.code).not.toBe(0);
    expect(unseen.output).toContain("value for canary_interval_minutes that Perch did not see");
    expect((await stack.attempt([process.execPath, PERCH, "diff"], { TF_VAR_runner: "lambda" })).output).toContain(
      "value for runner that Perch did not see",
    );
    expect((await stack.attempt([cdktf, "diff"], { TF_VAR_canary_interval_minutes: "5" })).code).toBe(0);
    const same = await stack.attempt([process.execPath, PERCH, "diff"], { TF_VAR_canary_interval_minutes: "5" });
    expect([same.code, same.output.includes("rate(30 minutes)")]).toEqual([0, true]);
  });

  test("no change of config replaces the history, and protect_history keeps it through a destroy", async () => {
    const stack = rehearsal({ "terraform.tfvars": EXAMPLE });
    const history = () =>
      stack
        .values("aws_s3_bucket")
        .filter(({ bucket }) => bucket.includes("history"))
        .map(({ bucket }) => bucket);
    await stack.perch("deploy", "--auto-approve");
    const before = history();

    stack.write({ "terraform.tfvars": EXAMPLE.replace('"us-east-1"', '"eu-west-1"') });
    const moved = await stack.attempt([process.execPath, PERCH, "deploy", "--auto-approve"]);
    expect([moved.code, moved.output]).toEqual([1, expect.stringContaining("The history is in us-east-1")]);

    stack.write({
      "terraform.tfvars": `${EXAMPLE.replace('"perch"', '"renamed"')}runner = "lambda"\nregions = ["eu-west-1", "us-west-2"]\nprotect_history = true\n`,
    });
    await stack.perch("deploy", "--auto-approve");
    expect(history()).toEqual(before);

    const whole = stack.resources();
    expect((await stack.attempt([join(ROOT, "node_modules/.bin/cdktf"), "destroy", "--auto-approve"])).code).toBe(1);
    expect(stack.resources()).toEqual(whole);
    await stack.perch("destroy", "--auto-approve");
    expect(stack.resources().filter(({ values }) => values.bucket !== before[0])).toEqual([]);
    expect(history()).toEqual(before);
    await stack.perch("deploy", "--auto-approve");
    expect(history()).toEqual(before);
  });
});
