// Canaries: their states, and the code that each one holds. Nothing runs them.
import { randomUUID } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { ACCOUNT, AwsError } from "./api-model.mjs";
import { ask } from "./moto.mjs";
import { folder } from "./settings.mjs";

const canaries = new Map();
const now = () => Date.now() / 1000;
const invalid = (message) => new AwsError(400, "ValidationException", message);

function find({ region, input }, ...allowedStates) {
  const name = input.Name ?? input.ResourceArn.split(":").pop();
  const canary = canaries.get(`${region}.${name}`);
  if (!canary) throw new AwsError(404, "ResourceNotFoundException", `Canary not found: ${name}`);
  if (allowedStates.length > 0 && !allowedStates.includes(canary.Status.State))
    throw new AwsError(409, "ConflictException", `Canary is in a state that can't be changed: ${canary.Status.State}`);
  return canary;
}

/** Every change is asynchronous on AWS. */
function pass(canary, through, to) {
  canary.Status = { State: through };
  setTimeout(() => (canary.Status = { State: to }), 300);
  return {};
}

function checkTiming({ Schedule, RunConfig }) {
  const [, count, unit] = /^rate\((\d+) (minutes?|hour)\)$/.exec(Schedule.Expression) ?? [];
  const seconds = count * (unit === "hour" ? 3600 : 60);
  if (seconds > 3600 || (!unit && !/^cron\((\S+ ){5}\S+\)$/.test(Schedule.Expression)))
    throw invalid("Invalid schedule");
  if (seconds > 0 && RunConfig.TimeoutInSeconds > seconds) throw invalid("The timeout is longer than the frequency");
  if (RunConfig.MemoryInMB % 64) throw invalid("MemoryInMB must be a multiple of 64");
}

/** What a create and an update share. Synthetics copies the zip at this moment, and never looks at S3 again. */
async function apply(canary, region, { Code, RunConfig, VpcConfig, ArtifactS3Location, ...rest }) {
  // GetCanary never gives the variables back.
  const { EnvironmentVariables, ...runConfig } = RunConfig ?? {};
  const next = { ...canary, ...rest, RunConfig: { ...canary.RunConfig, ...runConfig } };
  checkTiming(next);
  if (rest.RuntimeVersion && !Code) throw invalid("Code is required with a new runtime");
  if (Code) {
    const zip = await ask("s3", region, "GET", `/${Code.S3Bucket}/${Code.S3Key}`);
    if (zip.status !== 200) throw invalid(`Cannot read s3://${Code.S3Bucket}/${Code.S3Key}`);
    writeFileSync(`${folder}/${region}.${next.Name}.zip`, zip.body);
    const version = Number(canary.Code?.SourceLocationArn.split(":").pop() ?? 0) + 1;
    const arn = (kind) => `arn:aws:lambda:${region}:${ACCOUNT}:${kind}:cwsyn-${next.Name.slice(0, 21)}-${next.Id}`;
    next.Code = { Handler: Code.Handler, SourceLocationArn: `${arn("layer")}:${version}` };
    // EngineArn itself is null on AWS now.
    next.EngineConfigs = [{ EngineArn: `${arn("function")}:${version}`, BrowserType: "CHROME" }];
  }
  if (VpcConfig) next.VpcConfig = { VpcId: "vpc-0123456789abcdef0", ...VpcConfig };
  if (ArtifactS3Location) next.ArtifactS3Location = ArtifactS3Location.replace(/^s3:\/\//, "");
  Object.assign(canary, next).Timeline.LastModified = now();
}

export const synthetics = {
  async CreateCanary({ region, input }) {
    if (canaries.has(`${region}.${input.Name}`)) throw new AwsError(409, "ConflictException", "Canary already exists");
    const canary = { Id: randomUUID(), Tags: {}, Timeline: { Created: now() }, RunConfig: { EphemeralStorage: 1024 } };
    await apply(canary, region, input);
    canaries.set(`${region}.${input.Name}`, canary);
    pass(canary, "CREATING", "READY");
    return { Canary: canary };
  },
  async UpdateCanary(call) {
    const canary = find(call, "READY", "STOPPED", "RUNNING", "ERROR");
    await apply(canary, call.region, call.input);
    return pass(canary, "UPDATING", canary.Status.State);
  },
  StartCanary: (call) => pass(find(call, "READY", "STOPPED"), "STARTING", "RUNNING"),
  StopCanary: (call) => pass(find(call, "RUNNING"), "STOPPING", "STOPPED"),
  DeleteCanary(call) {
    const key = `${call.region}.${find(call, "READY", "STOPPED", "ERROR").Name}`;
    rmSync(`${folder}/${key}.zip`);
    canaries.delete(key);
    return {};
  },
  GetCanary: (call) => ({ Canary: find(call) }),
  GetCanaryRuns: (call) => find(call) && { CanaryRuns: [] },
  DescribeCanaries: ({ region }) => ({
    Canaries: [...canaries].filter(([key]) => key.startsWith(`${region}.`)).map(([, canary]) => canary),
  }),
  ListTagsForResource: (call) => ({ Tags: find(call).Tags }),
  TagResource: (call) => Object.assign(find(call).Tags, call.input.Tags) && {},
  UntagResource: (call) => call.input.TagKeys.map((key) => delete find(call).Tags[key]) && {},
};
