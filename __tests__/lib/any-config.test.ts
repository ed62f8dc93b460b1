import { App } from "cdktf";
import fc from "fast-check";
import { PerchStack } from "../../lib/stack";
import { configOf } from "../support/config";
import { readJson, tempFolder } from "../support/files";

const text = fc.string({ unit: "binary", minLength: 1, maxLength: 20 });
const name = fc.oneof(
  fc.stringMatching(/^[a-zA-Z][a-zA-Z0-9_-]{0,63}$/),
  fc.constantFrom("constructor", "toString", "prototype"),
);
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const target = fc.constantFrom(
  { url: "https://example.com/a?b=c" },
  { type: "api", url: "${AWS_SSM:/url}" },
  { type: "dns", domain: "example.com" },
  { type: "ssl", hostname: "bücher.example" },
  { type: "tcp", hostname: "::1", port: 1 },
);
const monitor = fc
  .tuple(
    name,
    target,
    some({
      display_name: text,
      group: text,
      alarm: fc.boolean(),
      public: fc.boolean(),
      timeout_ms: fc.integer({ min: 100, max: 20_000 }),
    }),
  )
  .map(([given, ...parts]) => Object.assign({ name: given }, ...parts));

const config = fc
  .tuple(
    fc.uniqueArray(monitor, { selector: (item) => item.name.toLowerCase(), minLength: 1, maxLength: 8 }),
    some({
      project_name: fc.stringMatching(/^[a-z0-9][a-z0-9_-]{0,31}$/),
      aws_region: fc.constantFrom("us-east-1", "ap-southeast-2"),
      alert_email: fc.constantFrom("a@example.com", ["a@example.com", "a@example.com", "b+c@example.com"]),
      canary_interval_minutes: fc.integer({ min: 1, max: 60 }),
      alarm_after_failures: fc.integer({ min: 1, max: 24 }),
      runner: fc.constantFrom("synthetics", "lambda"),
      regions: fc.subarray(["us-east-1", "eu-west-1", "ap-southeast-2"], { minLength: 1 }),
      status_page: some({ title: text, description: text }),
      status_page_domain: fc.constant("status.example.com"),
      protect_history: fc.boolean(),
      canary: some({
        name: fc.stringMatching(/^[0-9a-z_-]{1,48}$/),
        start: fc.boolean(),
        tracing: fc.boolean(),
        environment: fc.record({ NOTE: text }),
      }),
    }),
  )
  .map(([monitors, settings]) => ({ ...settings, monitors }));

test("any valid config synthesizes, with an alarm for each monitor in each region and names that AWS allows", () => {
  const outdir = tempFolder();
  fc.assert(
    fc.property(config, (values) => {
      const app = new App({ outdir, stackTraces: false });
      const { folder } = new PerchStack(app, {
        config: configOf(values),
        baseDir: process.cwd(),
        environment: "perch",
        stateFile: "unused",
        terraformValues: [values],
      });
      app.synth();
      const { resource } = readJson(folder, "cdk.tf.json");
      const alarmed = Object.values(resource.aws_cloudwatch_metric_alarm).flatMap(({ for_each = {} }) =>
        Object.keys(for_each),
      );
      const expected = (values.regions ?? [""]).flatMap(() =>
        values.monitors.filter(({ alarm }) => alarm !== false).map((item) => item.name),
      );
      expect(alarmed.sort()).toEqual(expected.sort());
      const names = [
        ...Object.values(resource.aws_iam_role).map((role) => role.name),
        ...Object.values(resource.aws_lambda_function).map((fn) => `${fn.function_name}`),
      ];
      for (const given of names) expect(given).toMatch(/^[\w-]{1,64}$/);
    }),
    { seed: 5, numRuns: 15 },
  );
});
