// Small places where moto answers unlike AWS.
import { AwsError } from "./api-model.mjs";
import { ask, forward, patchJson } from "./moto.mjs";
import { escapeXml } from "./wire.mjs";

const lifecycles = new Map();
const policies = new Map();
const s3 = {
  // moto applies a Deny without its Condition, so the one against plain HTTP would refuse everything. It never sees them.
  PutBucketPolicy: ({ input, body }) => policies.set(input.Bucket, body) && {},
  DeleteBucketPolicy: ({ input }) => (policies.delete(input.Bucket), {}),
  GetBucketPolicy: (call) =>
    policies.has(call.input.Bucket) ? { Policy: policies.get(call.input.Bucket) } : forward(call),
  // moto drops the tags that CreateBucket is given.
  async CreateBucket(call) {
    const answer = await forward(call);
    const { Bucket, CreateBucketConfiguration: { Tags } = {} } = call.input;
    const tagSet = Tags?.map(
      ({ Key, Value }) => `<Tag><Key>${escapeXml(Key)}</Key><Value>${escapeXml(Value)}</Value></Tag>`,
    ).join("");
    const body = `<Tagging><TagSet>${tagSet}</TagSet></Tagging>`;
    if (answer.status === 200 && tagSet) await ask("s3", call.region, "PUT", `/${Bucket}?tagging`, { body });
    return answer;
  },
  // moto drops NewerNoncurrentVersions, and the provider waits until it reads back what it wrote.
  async PutBucketLifecycleConfiguration(call) {
    const answer = await forward(call);
    if (answer.status === 200) lifecycles.set(call.input.Bucket, call.body);
    return answer;
  },
  async GetBucketLifecycleConfiguration(call) {
    const answer = await forward(call);
    return answer.status === 200 ? { ...answer, body: lifecycles.get(call.input.Bucket) } : answer;
  },
};

const cloudwatch = {
  // Newer providers speak CBOR to CloudWatch. moto speaks only its JSON and query protocols.
  async other(call) {
    if (call.protocol !== "cbor") return forward(call);
    const headers = {
      "x-amz-target": `GraniteServiceVersion20100801.${call.name}`,
      "content-type": "application/x-amz-json-1.0",
    };
    const answer = await ask("monitoring", call.region, "POST", "/", { headers, body: JSON.stringify(call.input) });
    const json = JSON.parse(`${answer.body}` || "{}");
    if (answer.status >= 400)
      throw new AwsError(answer.status, json.__type.split("#").pop(), json.message ?? json.Message);
    return json;
  },
};

// moto cannot change a stage, or list its tags. The changes are kept here by path, with undefined for what was removed.
const apiChanges = new Map();
const pathOfArn = (arn) => arn.split("::")[1];
const pathOfStage = ({ ApiId, StageName }) => `/apis/${ApiId}/stages/${StageName}`;
const isMap = (value) => value?.constructor === Object;
const merged = (base, changes = {}) => ({
  ...base,
  ...Object.fromEntries(
    Object.entries(changes).map(([key, value]) => [key, isMap(value) ? { ...base?.[key], ...value } : value]),
  ),
});
const change = (path, changes) => apiChanges.set(path, merged(apiChanges.get(path), changes)) && {};
const withChanges = (call) =>
  patchJson(call, (json) =>
    Object.assign(json, merged(json, apiChanges.get(decodeURIComponent(call.url.pathname.slice("/v2".length))))),
  );
const apigatewayv2 = {
  TagResource: ({ input }) => change(pathOfArn(input.ResourceArn), { tags: input.Tags }),
  UntagResource: ({ input }) =>
    change(pathOfArn(input.ResourceArn), { tags: Object.fromEntries(input.TagKeys.map((key) => [key, undefined])) }),
  UpdateStage: ({ input, body }) => change(pathOfStage(input), JSON.parse(body)),
  DeleteRouteSettings: ({ input }) => change(pathOfStage(input), { routeSettings: { [input.RouteKey]: undefined } }),
  GetApi: withChanges,
  GetStage: withChanges,
  GetTags: (call) => withChanges({ ...call, url: new URL(`/v2${pathOfArn(call.input.ResourceArn)}`, call.url) }),
};

export const patches = { s3, cloudwatch, apigatewayv2 };
