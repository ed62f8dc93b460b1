import { chmodSync, readFileSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parse, stringify } from "yaml";
import { configText } from "../../cli/import-report";
import { loadConfig } from "../../model/config/load";
import { planRuns } from "../../model/planning/run-plan";
import { UserError } from "../../model/util/errors";
import { damaged, damagedText } from "../model/config/damage";
import { configOf } from "../support/config";
import { readTree, tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { run } from "../support/processes";
import { backup, databaseOf, importOf, importPath, sample, sampleText } from "./importing";

const DATA_SAMPLES = ["gatus.yaml", "upptimerc.yml", "blueprint.json", "kuma-backup.json"];
const SAMPLES = [...DATA_SAMPLES, "gatus-helm.yaml", "single-canary/variables.tf"];

describe("the command", () => {
  test.each([...SAMPLES, "kuma.sql"])(
    "prints a config for %s that can be planned, with the report on stderr and in comments",
    async (name) => {
      const env = { API_TOKEN: "from-this-machine", DOMAIN: "from-this-machine", ORDERS: "from-this-machine" };
      const path = name.endsWith(".sql") ? databaseOf(sampleText(name)) : sample(name);
      const { code, stdout, stderr } = await perchInProcess(["import", path], { env });
      expect(code).toBe(0);
      expect(stdout + stderr).not.toMatch(/from-this-machine|planted|\uFDD0/);
      expect(stdout.split("\n\n")[0].replace(/^# ?/gm, "")).toBe(stderr.trimEnd());
      const cwd = tempFolder({ "terraform.tfvars": stdout });
      const { config } = await loadConfig(undefined, cwd);
      expect(planRuns(config)).not.toEqual([]);
      expect(stderr).toContain(`Imported ${config.monitors.length} of`);
      const { total } = JSON.parse((await perchInProcess(["cost", "--json"], { cwd })).stdout);
      expect(stderr).toContain(
        `On the ${config.runner} runner this costs about $${total.withFreeTier.toFixed(2)} a month`,
      );
    },
  );

  test.each(["new.tfvars", "new.tfvars.json"])("writes %s, and never over a file", async (output) => {
    const cwd = tempFolder();
    expect(await perchInProcess(["import", sample("gatus.yaml"), "--output", output], { cwd })).toMatchObject({
      code: 0,
      stdout: "",
    });
    expect((await loadConfig(output, cwd)).config.monitors).toHaveLength(13);
    const written = readTree(cwd);
    for (const words of [
      ["--output", output, "--secrets", "new.sh"],
      ["--output", "new", "--secrets", output],
    ]) {
      const again = await perchInProcess(["import", sample("upptimerc.yml"), ...words], { cwd });
      expect(again).toMatchObject({ code: 2, stderr: expect.stringContaining("never overwrites") });
    }
    expect(readTree(cwd)).toEqual(written);
  });

  test("--secrets writes a private script that stores each credential as it was", async () => {
    const password = `-it's "$HOME" \`id\`\n\\`;
    const source = backup(
      [{ authMethod: "basic", basic_auth_user: "u", basic_auth_pass: password }],
      [{ type: "webhook", webhookURL: "https://example.com/hook" }],
    );
    const cwd = tempFolder({
      source,
      aws: `#!${process.execPath}\nconsole.log(JSON.stringify(process.argv.slice(2)))
process.exitCode = Number(process.argv.includes(process.env.REFUSED))`,
    });
    chmodSync(join(cwd, "aws"), 0o755);
    expect(await perchInProcess(["import", "source", "--secrets", "store.sh"], { cwd })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("store them yourself: /perch/webhook-1-signing_secret\n"),
    });
    expect(statSync(join(cwd, "store.sh")).mode & 0o777).toBe(0o600);
    const store = (REFUSED) =>
      run("sh", ["store.sh"], { cwd, env: { PATH: cwd + delimiter + process.env.PATH, REFUSED } });
    // The manual deletes the script when it succeeds, so an early failure must not be hidden by a later success.
    expect((await store("/perch/m0-password")).code).toBe(1);
    const { stdout, code } = await store("none");
    expect(code).toBe(0);
    const start = ["ssm", "put-parameter", "--region", "us-east-1", "--type", "SecureString", "--name"];
    expect(
      stdout
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual([
      [...start, "/perch/m0-password", `--value=${password}`],
      [...start, "/perch/webhook-webhook_url", "--value=https://example.com/hook"],
    ]);
    expect(readFileSync(join(cwd, "store.sh"), "utf8")).toMatch(/^# aws .*signing_secret/m);
  });

  test.each([
    [[], 2, "needs a file or a folder"],
    [["none.yaml"], 2, "none.yaml: there is no such file"],
    [["other.yaml"], 2, "this is not what Perch imports"],
    [["pasted.yaml"], 2, "It has no-break spaces"],
    [["commented.json"], 2, "JSON has no comments"],
    [["broken.yaml"], 2, "that is not valid YAML"],
    [["udp.yaml", "sites.yaml"], 2, "sites.yaml: only Gatus's files can be imported together"],
    [["udp.yaml"], 1, "Left out:\n  - Perch has no udp check"],
  ])("refuses %j in words", async (words, code, message) => {
    const cwd = tempFolder({
      "other.yaml": "colours: [red]",
      "pasted.yaml": "owner:\u00A0me\nsites: []",
      "commented.json": '// Kuma\n{"monitorList": []}',
      "broken.yaml": "endpoints: [",
      "sites.yaml": "sites: []",
      "udp.yaml": "endpoints: [{ name: a, url: 'udp://192.0.2.1:53' }]",
    });
    const result = await perchInProcess(["import", ...words], { cwd });
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });
});

test.each([
  ["empty", "\n"],
  ["a Docker Compose file", "services:\n  kuma:\n    image: louislam/uptime-kuma\n"],
  ["a Prometheus config", "alerting:\n  alertmanagers: []\nscrape_configs: []\n"],
  ["a blackbox_exporter config", "modules:\n  http_2xx:\n    prober: http\n"],
  ["a GitHub Actions workflow", "jobs:\n  up:\n    runs-on: ubuntu-latest\n"],
  ["a Kubernetes manifest", "kind: ServiceMonitor\nspec:\n  endpoints: [{ port: http }]\n"],
  ["a Helm template", "kind: ConfigMap\ndata:\n  config.yaml: |\n{{- toYaml .Values.config | nindent 4 }}\n"],
  ["a template", "endpoints:\n{{ range $name := .Services -}}\n  - name: {{ $name }}\n{{ end }}\n"],
  [
    "Terraform with a Gatus config inside",
    'resource "a" "b" {\n  data = <<-EOT\n    endpoints:\n      - name: a\n  EOT\n}\n',
  ],
  ["a part of a Gatus config", "alerting:\n  slack: { webhook-url: x }\n"],
  ["a Perch config", 'monitors = [\n  { name = "a", url = "https://example.com" },\n]\n'],
  ["Terraform", 'variable "region" {\n  default = "us-east-1"\n}\n'],
  ["Uptime Kuma's db-config.json", { type: "embedded-mariadb" }],
  ["an SQL dump", "-- dump\nCREATE TABLE `monitor` (id int);\n"],
  ["an export from UptimeRobot", { stat: "ok", monitors: [{ id: 1, friendly_name: "a" }] }],
  ["JSON of some other kind", { name: "package" }],
  ["CSV", "name,url\nshop,https://example.com\n"],
  ["a web page", "<!DOCTYPE html>\n<title>a: b: c</title>"],
  ["Markdown", "```yaml\nsites: []\n```\n"],
  ["a gzip archive", gzipSync("endpoints: []")],
  ["SQLite's write-ahead log", Buffer.from("377f0682002de218", "hex")],
])("refuses %s in words", (_title, content) =>
  expect(importOf(content)).rejects.toThrow(/this is not what Perch imports: Uptime Kuma|not valid YAML|is not text/),
);

describe.each(SAMPLES)("%s", (name) => {
  const text = sampleText(name);

  test.each([
    ["CRLF and a byte-order mark", `\uFEFF${text.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
    ...(name.endsWith(".tf") ? [] : [["CR alone", text.replaceAll("\n", "\r")]]),
  ])("reads the same with %s", async (_title, content) => {
    expect((await importOf(content)).result).toEqual((await importPath(sample(name))).result);
  });

  test("names a legacy code page as the cause", () =>
    expect(importOf(Buffer.from(`${text}# café`, "latin1"))).rejects.toThrow("legacy code page"));

  const write = name.endsWith(".json") ? JSON.stringify : stringify;
  const values = DATA_SAMPLES.includes(name) && parse(text.replace("${ADMIN_HASH}", "x"), { merge: true });
  test.each([
    ["its text", damagedText(text)],
    ...(values ? [["its values", damaged(values).map((value) => write(value))]] : []),
  ])("whatever is done to %s, the result is valid or refused in words", async (_title, inputs) => {
    const property = fc.asyncProperty(inputs, async (input) => {
      let imported;
      try {
        imported = await importOf(input);
      } catch (error) {
        if (error instanceof UserError && !error.message.includes("the imported config")) return;
        throw error;
      }
      if (imported.monitors.length === 0) return;
      const written = configText(imported.result, "json");
      expect(configOf(JSON.parse(written)).monitors).toHaveLength(imported.monitors.length);
    });
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 60) });
  });
});
