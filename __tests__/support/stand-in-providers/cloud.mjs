// The pretend account: records what was applied and keeps a copy of every uploaded file.
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { problemsOf, updateProblemsOf } from "./rules.mjs";
import { UNKNOWN } from "./wire.mjs";

const ACCOUNT = "123456789012";
// The provider sends code again only when one of these arguments changes, whatever the file now holds.
const UPLOAD_ON = {
  aws_synthetics_canary: ["handler", "zip_file", "s3_bucket", "s3_key", "s3_version"],
  aws_lambda_function: ["filename", "source_code_hash", "s3_bucket", "s3_key", "s3_object_version"],
  aws_s3_object: ["content", "content_base64", "source", "source_hash", "etag", "content_type", "cache_control"],
};
const ZIP = `
import json, os, sys, zipfile
spec = json.load(sys.stdin)
with zipfile.ZipFile(spec["out"], "w", zipfile.ZIP_DEFLATED) as archive:
    add = lambda name, data: archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    for name, text in spec["texts"]: add(name, text)
    if spec["file"]: add(os.path.basename(spec["file"]), open(spec["file"], "rb").read())
    for root, _, names in sorted(os.walk(spec["dir"])) if spec["dir"] else []:
        for path in (os.path.join(root, name) for name in sorted(names)):
            add(os.path.relpath(path, spec["dir"]), open(path, "rb").read())
`;

const digest = (algorithm, bytes, encoding = "hex") => createHash(algorithm).update(bytes).digest(encoding);
const hasUnknown = (value) =>
  value === UNKNOWN || (typeof value === "object" && Object.values(value ?? {}).some(hasUnknown));
const unique = () => randomBytes(6).toString("hex");

function archive(spec, base) {
  const at = (path) => path && resolve(base, path);
  const texts = (spec.source ?? []).map(({ filename, content }) => [filename, content]);
  if (spec.source_content) texts.push([spec.source_content_filename, spec.source_content]);
  for (const path of [spec.source_file, spec.source_dir]) {
    if (path && !existsSync(at(path))) throw new Error(`could not archive missing ${path}`);
  }
  const out = at(spec.output_path);
  mkdirSync(dirname(out), { recursive: true });
  execFileSync("python3", ["-c", ZIP], {
    input: JSON.stringify({ out, texts, file: at(spec.source_file), dir: at(spec.source_dir) }),
  });
  const zip = readFileSync(out);
  return {
    id: digest("sha1", zip),
    output_size: zip.length,
    output_md5: digest("md5", zip),
    output_sha: digest("sha1", zip),
    output_sha256: digest("sha256", zip),
    output_sha512: digest("sha512", zip),
    output_base64sha256: digest("sha256", zip, "base64"),
    output_base64sha512: digest("sha512", zip, "base64"),
  };
}

function policyDocument({ statement }) {
  const principals = (list) => (list.length ? Object.fromEntries(list.map((p) => [p.type, p.identifiers])) : undefined);
  const Statement = statement.map((s) => ({
    Sid: s.sid ?? undefined,
    Effect: s.effect ?? "Allow",
    Action: s.actions ?? undefined,
    NotAction: s.not_actions ?? undefined,
    Resource: s.resources ?? undefined,
    Principal: principals(s.principals),
    Condition: s.condition.length
      ? s.condition.reduce((all, c) => ({ ...all, [c.test]: { ...all[c.test], [c.variable]: c.values } }), {})
      : undefined,
  }));
  const json = JSON.stringify({ Version: "2012-10-17", Statement });
  return { json, minified_json: json };
}

const validationOption = (domain) => ({
  domain_name: domain,
  resource_record_name: `_check.${domain}.`,
  resource_record_type: "CNAME",
  resource_record_value: "_check.acm-validations.example.",
});

/** The attributes that AWS would compute for a new resource. */
function identity(type, values, defaultRegion) {
  const given = (name) => (typeof values[name] === "string" ? values[name] : undefined);
  const region = given("region") ?? defaultRegion;
  const name =
    ["function_name", "alarm_name", "dashboard_name", type === "aws_s3_bucket" ? "bucket" : "name"]
      .map(given)
      .find(Boolean) ?? (given("name_prefix") ?? given("bucket_prefix") ?? "terraform-") + unique();
  const arn = (service, rest) => `arn:aws:${service}:${region}:${ACCOUNT}:${rest}`;
  const particular = {
    aws_s3_bucket: {
      arn: `arn:aws:s3:::${name}`,
      bucket: name,
      bucket_regional_domain_name: `${name}.s3.${region}.example`,
    },
    aws_s3_object: {
      id: given("key"),
      arn: `arn:aws:s3:::${given("bucket")}/${given("key")}`,
      etag: null,
      version_id: null,
    },
    aws_iam_role: { arn: `arn:aws:iam::${ACCOUNT}:role/${name}` },
    aws_sns_topic: { id: arn("sns", name), arn: arn("sns", name) },
    aws_lambda_function: {
      arn: arn("lambda", `function:${name}`),
      invoke_arn: `arn:aws:apigateway:${region}:lambda:path/functions/${name}/invocations`,
    },
    aws_synthetics_canary: {
      arn: arn("synthetics", `canary:${name}`),
      engine_arn: arn("lambda", `function:cwsyn-${name}-0000:1`),
    },
    aws_cloudwatch_metric_alarm: { arn: arn("cloudwatch", `alarm:${name}`) },
    aws_cloudwatch_log_group: { arn: arn("logs", `log-group:${name}`) },
    aws_cloudwatch_event_rule: { arn: arn("events", `rule/${name}`) },
    aws_cloudfront_distribution: {
      arn: `arn:aws:cloudfront::${ACCOUNT}:distribution/${name}`,
      domain_name: "d1.cloudfront.example",
    },
    aws_cloudfront_function: { arn: `arn:aws:cloudfront::${ACCOUNT}:function/${name}` },
    aws_apigatewayv2_api: {
      id: "api0",
      api_endpoint: "https://api0.execute-api.example",
      execution_arn: arn("execute-api", "api0"),
    },
    aws_apigatewayv2_stage: { invoke_url: "https://api0.execute-api.example/" },
    aws_acm_certificate: { domain_validation_options: [validationOption(given("domain_name"))] },
  };
  return { id: name, name, region, arn: arn(type.split("_")[1], name), ...particular[type] };
}

function fill(values, schema, computed, isMissing) {
  const entries = Object.entries(values).map(([name, value]) => {
    if (!isMissing(value, schema[name])) return [name, value];
    return [name, name in computed ? computed[name] : schema[name].type === "string" ? `rehearsed-${name}` : null];
  });
  return Object.fromEntries(entries);
}

export function openCloud(dir, stackDir, defaultRegion) {
  const ledger = join(dir, "resources.json");
  mkdirSync(join(dir, "uploads"), { recursive: true });
  let resources = existsSync(ledger) ? JSON.parse(readFileSync(ledger, "utf8")) : [];
  let cachedRegion;
  const home = () => (cachedRegion ??= defaultRegion());

  function upload(type, values) {
    if (values.s3_key) {
      const object = resources.find(
        (r) => r.type === "aws_s3_object" && r.values.bucket === values.s3_bucket && r.values.key === values.s3_key,
      );
      if (!object) throw new Error(`no object ${values.s3_key} in ${values.s3_bucket}`);
      const codeRegion = resources.find((r) => r.type === "aws_s3_bucket" && r.values.bucket === values.s3_bucket)
        ?.values.region;
      if (codeRegion && codeRegion !== values.region)
        throw new Error(`its code is in ${codeRegion}, it is in ${values.region}`);
      return object.upload;
    }
    const path = values.zip_file ?? values.filename ?? values.source;
    const bytes = path
      ? readFileSync(resolve(stackDir(), path))
      : Buffer.from(values.content ?? values.content_base64 ?? "", values.content ? "utf8" : "base64");
    if (values.zip_file && bytes.length > 225_000)
      throw new Error(`zip_file is ${bytes.length} bytes; inline code must be under 225 KB`);
    const kept = join("uploads", digest("sha256", bytes));
    writeFileSync(join(dir, kept), bytes);
    return kept;
  }

  return {
    types: () => resources.map((resource) => resource.type),
    save: () => writeFileSync(ledger, JSON.stringify(resources, null, 1)),

    knownAtPlan(type, name, planned) {
      if (name === "region") return home();
      if (name !== "domain_validation_options") return undefined;
      return [
        {
          ...validationOption(""),
          domain_name: planned.domain_name,
          resource_record_name: UNKNOWN,
          resource_record_value: UNKNOWN,
        },
      ];
    },

    read(type, config, schema) {
      const answers = {
        archive_file: () => archive(config, stackDir()),
        aws_iam_policy_document: () => policyDocument(config),
        aws_caller_identity: () => ({ account_id: ACCOUNT }),
        aws_partition: () => ({ partition: "aws", dns_suffix: "amazonaws.com" }),
        aws_region: () => ({ name: home() }),
        aws_route53_zone: () => ({ zone_id: "Z0000000" }),
      };
      const answer = { region: home(), ...answers[type]?.() };
      return fill(config, schema, answer, (value, field) => value === null && field.computed);
    },

    apply(type, prior, planned, schema) {
      const same = (r) =>
        r.type === type &&
        r.values.id === prior?.id &&
        r.values.region === prior?.region &&
        r.values.arn === prior?.arn;
      const before = resources.find(same);
      if (!planned) {
        resources = resources.filter((r) => r !== before);
        return null;
      }
      const computed = type === "archive_file" ? archive(planned, stackDir()) : identity(type, planned, home());
      const values = fill(planned, schema, computed, hasUnknown);
      if (type === "aws_lambda_function") values.code_sha256 = values.source_code_hash;
      const sends = UPLOAD_ON[type] && (!prior || UPLOAD_ON[type].some((name) => prior[name] !== values[name]));
      const problems = [...problemsOf(type, values), ...(prior ? updateProblemsOf(type, prior, values, sends) : [])];
      if (problems.length) throw new Error(problems.join("; "));
      const after = { type, values, upload: sends ? upload(type, values) : before?.upload };
      resources = [...resources.filter((r) => r !== before), after];
      return values;
    },
  };
}
