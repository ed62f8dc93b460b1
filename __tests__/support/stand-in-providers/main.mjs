// Runs a command with stand-ins for the aws and archive providers. They apply a stack in seconds, where the real ones
// wait for minutes, so tests that deploy many configs use them. They know the bindings' schemas and the limits in rules.mjs.
// Usage: node main.mjs --cloud FOLDER --bindings PROJECT -- COMMAND...
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { openCloud } from "./cloud.mjs";
import { problemsOf, REPLACED_BY } from "./rules.mjs";
import { openBindings } from "./schema.mjs";
import { decode, pack, serve, UNKNOWN, unpack } from "./wire.mjs";

const { values: options, positionals: command } = parseArgs({
  allowPositionals: true,
  options: { cloud: { type: "string" }, bindings: { type: "string", default: "." } },
});

/** Where Terraform is running now: relative paths in a stack start from there. */
function stackDir() {
  const root = join("cdktf.out", "stacks");
  const stacks = existsSync(root) ? readdirSync(root) : [];
  return resolve(stacks.length === 1 ? join(root, stacks[0]) : ".");
}

/** The default provider's region. Every alias shares one socket, so an alias's region cannot be told apart. */
function defaultRegion() {
  const file = join(stackDir(), "cdk.tf.json");
  const providers = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).provider?.aws : [];
  const region = providers?.find((provider) => !provider.alias)?.region;
  return /^[a-z\d-]+$/.test(region ?? "") ? region : "us-east-1";
}

const cloud = openCloud(resolve(options.cloud), stackDir, defaultRegion);
const schemaOf = openBindings(resolve(options.bindings));
const schemas = new Map();
function schema(kind, type) {
  if (!schemas.has(kind + type)) schemas.set(kind + type, schemaOf(kind, type));
  return schemas.get(kind + type);
}

/** The types that the configuration or an earlier apply uses; loading all 2,000 would take minutes. */
function typesInUse(kind, provider) {
  const types = new Set(kind === "resource" ? cloud.types() : []);
  for (const file of readdirSync(stackDir())) {
    const text = /\.tf(\.json)?$/.test(file) ? readFileSync(join(stackDir(), file), "utf8") : "";
    if (file.endsWith(".tf.json")) Object.keys(JSON.parse(text)[kind] ?? {}).forEach((type) => types.add(type));
    else for (const [, type] of text.matchAll(new RegExp(`^${kind} "(\\w+)"`, "gm"))) types.add(type);
  }
  return [...types].filter((type) => type.startsWith(`${provider}_`));
}

function blockMessage(block) {
  const fields = Object.entries(block);
  return {
    2: fields
      .filter(([, field]) => !field.block)
      .map(([name, f]) => ({ 1: name, 2: JSON.stringify(f.type), 4: f.required, 5: f.optional, 6: f.computed })),
    3: fields
      .filter(([, field]) => field.block)
      .map(([name, f]) => ({
        1: name,
        2: blockMessage(f.block),
        3: { single: 1, list: 2, set: 3 }[f.nesting],
        4: f.min,
        5: f.max,
      })),
  };
}

const valueOf = (field) => unpack(decode(field)[1]);
const dynamic = (value) => ({ 1: pack(value) });
const errors = (type, problems) => problems.map((problem) => ({ 1: 1, 2: `${type}: ${problem}` }));
const differs = (a, b) => a === UNKNOWN || JSON.stringify(a) !== JSON.stringify(b);

function methodsFor(provider) {
  const listed = (kind) =>
    typesInUse(kind, provider).map((type) => ({ 1: type, 2: { 2: blockMessage(schema(kind, type)) } }));
  return {
    GetSchema: () => ({
      1: { 2: blockMessage(schema("provider", provider)) },
      2: listed("resource"),
      3: listed("data"),
    }),
    PrepareProviderConfig: (request) => ({ 1: request[1] }),
    Configure: () => ({}),
    Stop: () => ({}),
    ValidateDataSourceConfig: () => ({}),
    ValidateResourceTypeConfig: (request) => ({
      1: errors(request[1], problemsOf(String(request[1]), valueOf(request[2]))),
    }),
    UpgradeResourceState: (request) => ({ 1: dynamic(JSON.parse(decode(request[3])[1])) }),
    ReadResource: (request) => ({ 1: request[2] }),
    ReadDataSource(request) {
      const type = String(request[1]);
      return { 1: dynamic(cloud.read(type, valueOf(request[2]), schema("data", type))) };
    },
    PlanResourceChange(request) {
      const type = String(request[1]);
      const [prior, planned] = [valueOf(request[2]), valueOf(request[3])];
      if (!planned) return { 1: request[3] };
      for (const [name, field] of Object.entries(schema("resource", type))) {
        if (!prior && field.computed && planned[name] === null)
          planned[name] = cloud.knownAtPlan(type, name, planned) ?? UNKNOWN;
      }
      const replaced = prior ? (REPLACED_BY[type] ?? []).filter((name) => differs(planned[name], prior[name])) : [];
      return { 1: dynamic(planned), 2: replaced.map((name) => ({ 1: { 1: name } })), 5: true };
    },
    ApplyResourceChange(request) {
      const type = String(request[1]);
      const [prior, planned] = [valueOf(request[2]), valueOf(request[3])];
      try {
        return { 1: dynamic(cloud.apply(type, prior, planned, schema("resource", type))), 4: true };
      } catch (error) {
        return { 1: dynamic(prior), 3: errors(type, [error.message]), 4: true };
      }
    },
  };
}

const scratch = mkdtempSync(join(tmpdir(), "perch-providers-"));
const reattach = {};
for (const provider of ["aws", "archive"]) {
  const socket = join(scratch, provider);
  await serve(socket, methodsFor(provider));
  reattach[`registry.terraform.io/hashicorp/${provider}`] = {
    Protocol: "grpc",
    ProtocolVersion: 5,
    Pid: process.pid,
    Test: true,
    Addr: { Network: "unix", String: socket },
  };
}
writeFileSync(join(scratch, "terraformrc"), "disable_checkpoint = true\n");
// cdktf asks the Terraform registry for checksums after init; stand-ins have none to lock.
writeFileSync(join(scratch, "terraform"), '#!/bin/sh\n[ "$1 $2" = "providers lock" ] || exec terraform "$@"\n', {
  mode: 0o755,
});

const env = {
  ...process.env,
  CHECKPOINT_DISABLE: "1",
  TERRAFORM_BINARY_NAME: join(scratch, "terraform"),
  TF_CLI_CONFIG_FILE: join(scratch, "terraformrc"),
  TF_REATTACH_PROVIDERS: JSON.stringify(reattach),
};
spawn(command[0], command.slice(1), { env, stdio: "inherit" }).on("exit", (code) => {
  cloud.save();
  rmSync(scratch, { recursive: true });
  process.exit(code ?? 1);
});
