import { request as forward } from "node:http";
import { httpServer } from "./servers";

const ACCOUNT = "123456789012";
const IAM_PREFIXES = { monitoring: "cloudwatch" };

/** The IAM action, resource and condition keys of a request, read from the wire. */
function describe({ method, url, headers, body }) {
  const [, region, service] = /Credential=[^/]+\/\d+\/([^/]+)\/([^/]+)/.exec(headers.authorization);
  if (service === "s3") {
    const { pathname, searchParams } = new URL(url, "http://s3");
    const resource = `arn:aws:s3:::${decodeURIComponent(pathname.slice(1)).replace(/\/$/, "")}`;
    const action = searchParams.has("list-type")
      ? "ListBucket"
      : { GET: "GetObject", HEAD: "GetObject", PUT: "PutObject", DELETE: "DeleteObject" }[method];
    // A conditional write needs the right to read as well.
    return [action, ...(headers["if-match"] ? ["GetObject"] : [])].map((name) => ({ action: `s3:${name}`, resource }));
  }
  const fields = headers["x-amz-target"] ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
  const resource = {
    secretsmanager: () =>
      fields.SecretId.startsWith("arn:")
        ? fields.SecretId
        : `arn:aws:secretsmanager:${region}:${ACCOUNT}:secret:${fields.SecretId}-AbC123`,
    ssm: () => `arn:aws:ssm:${region}:${ACCOUNT}:parameter/${fields.Name.replace(/^\//, "")}`,
  }[service]?.();
  const action = `${IAM_PREFIXES[service] ?? service}:${fields.Action ?? headers["x-amz-target"].split(".").at(-1)}`;
  return [
    {
      action,
      resource: resource ?? fields.TopicArn ?? fields.RoleArn ?? "*",
      fields,
      context: fields.Namespace && action.includes(":Put") ? { "cloudwatch:namespace": fields.Namespace } : {},
    },
  ];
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
