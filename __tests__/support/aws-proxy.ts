import { request as forward } from "node:http";
import { ACCOUNT } from "./provider-calls";
import { httpServer } from "./servers";

const IAM_PREFIXES = { monitoring: "cloudwatch" };

const S3_QUERIES = {
  "list-type": "ListBucket",
  versions: "ListBucketVersions",
  location: "GetBucketLocation",
  versionId: "GetObjectVersion",
};
const S3_METHODS = { GET: "GetObject", HEAD: "GetObject", PUT: "PutObject", DELETE: "DeleteObject" };
const CANARY_ACTIONS = { runs: "GetCanaryRuns", start: "StartCanary", stop: "StopCanary" };
const FUNCTION_ACTIONS = { configuration: "GetFunctionConfiguration", invocations: "InvokeFunction" };

function describeS3({ method, url, headers }) {
  const { pathname, searchParams } = new URL(url, "http://s3");
  const resource = `arn:aws:s3:::${decodeURIComponent(pathname.slice(1)).replace(/\/$/, "")}`;
  const action = S3_QUERIES[Object.keys(S3_QUERIES).find((name) => searchParams.has(name))] ?? S3_METHODS[method];
  // A conditional write needs the right to read as well.
  return [action, ...(headers["if-match"] ? ["GetObject"] : [])].map((name) => ({ action: `s3:${name}`, resource }));
}

function describeSes({ url, body }, arn) {
  const [resource, name] = url.split("/").slice(3).map(decodeURIComponent);
  if (resource === "account") return [{ action: "ses:GetAccount", resource: "*" }];
  if (resource === "identities") return [{ action: "ses:GetEmailIdentity", resource: arn(`identity/${name}`) }];
  const [, from] = /^From:[^<]*<(.*)>/m.exec(atob(JSON.parse(body).Content.Raw.Data));
  const context = { "ses:FromAddress": from };
  return ["ses:SendEmail", "ses:SendRawEmail"].map((action) => ({
    action,
    resource: arn(`identity/${from}`),
    context,
  }));
}

/** The IAM actions, resources and condition keys of a request, read from the wire. */
function describe(request) {
  const { url, headers, body } = request;
  const [, region, signedFor] = /Credential=[^/]+\/\d+\/([^/]+)\/([^/]+)/.exec(headers.authorization);
  const service = IAM_PREFIXES[signedFor] ?? signedFor;
  const arn = (path) => `arn:aws:${service}:${region}:${ACCOUNT}:${path}`;
  const path = url.split("/");
  if (service === "s3") return describeS3(request);
  if (service === "ses") return describeSes(request, arn);
  if (service === "synthetics")
    return [{ action: `synthetics:${CANARY_ACTIONS[path[3]] ?? "GetCanary"}`, resource: arn(`canary:${path[2]}`) }];
  if (service === "lambda")
    return [{ action: `lambda:${FUNCTION_ACTIONS[path[4]]}`, resource: arn(`function:${path[3]}`) }];

  const fields = headers["x-amz-target"] ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
  const resources = {
    secretsmanager: () =>
      fields.SecretId.startsWith("arn:") ? fields.SecretId : arn(`secret:${fields.SecretId}-AbC123`),
    ssm: () => arn(`parameter/${fields.Name.replace(/^\//, "")}`),
    events: () => arn(`rule/${fields.Name}`),
    logs: () => arn(`log-group:${fields.logGroupName}`),
    cloudwatch: () => (fields.AlarmName ? [fields.AlarmName] : fields.AlarmNames)?.map((name) => arn(`alarm:${name}`)),
  }[service]?.();
  const action = `${service}:${fields.Action ?? headers["x-amz-target"].split(".").at(-1)}`;
  const context = fields.Namespace && action.includes(":Put") ? { "cloudwatch:namespace": fields.Namespace } : {};
  return [resources ?? fields.TopicArn ?? fields.RoleArn ?? "*"]
    .flat()
    .map((resource) => ({ action, resource, fields, context }));
}

/** Stands in front of moto and lists the calls that pass. `interfere(call, response)` gives true to answer one itself. */
export async function awsProxy(moto, interfere = () => false) {
  const calls = [];
  // moto checks a write's condition and then writes, in two steps. S3 does it in one, so writes go through in turn.
  let writes = Promise.resolve();
  const { url } = await httpServer((request, response) => {
    const described = describe(request);
    calls.push(...described);
    if (interfere(described[0], response)) return;
    const { expect, ...headers } = request.headers;
    const pass = () =>
      new Promise((resolve) => {
        const onward = forward(moto.endpoint + request.url, { method: request.method, headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
        );
        onward
          .on("error", () => response.destroy())
          .on("close", resolve)
          .end(request.bytes);
      });
    if (request.method === "PUT") writes = writes.then(pass);
    else pass();
  });
  return { calls, env: { AWS_ENDPOINT_URL: url } };
}
