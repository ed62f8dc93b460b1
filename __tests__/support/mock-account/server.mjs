// The mock account: checks each request against AWS's API model, then answers it or passes it to moto.
import { appendFileSync } from "node:fs";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { AwsError, readCall, toXml, violations } from "./api-model.mjs";
import { acm, cloudfront, route53 } from "./cloudfront.mjs";
import { lambda } from "./lambda.mjs";
import { forward } from "./moto.mjs";
import { patches } from "./patches.mjs";
import { folder, port } from "./settings.mjs";
import { synthetics } from "./synthetics.mjs";
import { escapeXml, toCbor } from "./wire.mjs";

/** A handler returns the operation's output, or a whole answer: { status, headers, body }. */
const HANDLERS = { synthetics, cloudfront, acm, route53, lambda, ...patches };
const CBOR = { "smithy-protocol": "rpc-v2-cbor", "content-type": "application/cbor" };

let refusals = [];

function answerOf({ protocol, operation, shapes }, output) {
  if ("status" in output) return output;
  const status = operation.http.responseCode ?? 200;
  if (protocol === "cbor") return { status, headers: CBOR, body: toCbor(output, shapes, operation.output?.shape) };
  if (protocol !== "rest-xml")
    return { status, headers: { "content-type": "application/json" }, body: JSON.stringify(output) };
  const { payload, members } = shapes[operation.output?.shape] ?? {};
  const body = !payload
    ? ""
    : Buffer.isBuffer(output[payload])
      ? output[payload]
      : toXml(shapes, members[payload].shape, output[payload]);
  return { status, headers: output.ETag ? { etag: output.ETag } : {}, body };
}

function errorOf({ protocol, service } = {}, error) {
  if (!(error instanceof AwsError)) console.error(error);
  // Not a 500, which the SDKs would retry for minutes.
  const { status, code, message } =
    error instanceof AwsError ? error : new AwsError(400, "MockAccountError", error.message);
  const headers = { "x-amzn-errortype": code };
  if (protocol === "cbor") return { status, headers: { ...headers, ...CBOR }, body: toCbor({ __type: code, message }) };
  if (protocol?.endsWith("json")) return { status, headers, body: JSON.stringify({ __type: code, message }) };
  const xml = `<Error><Code>${code}</Code><Message>${escapeXml(message)}</Message></Error>`;
  return { status, headers, body: service === "s3" ? xml : `<ErrorResponse>${xml}</ErrorResponse>` };
}

async function handle(call) {
  const { shapes, operation, service, name, input } = call;
  // S3 Control's pattern for an ARN refuses a bucket's, which its own documentation says to send.
  const problems =
    operation.input && service !== "s3control" ? violations(shapes, operation.input.shape, input, name) : [];
  if (refusals.includes(name) && call.caller !== "function")
    throw new AwsError(403, "AccessDenied", `${name} is refused`);
  if (problems.length > 0) throw new AwsError(400, "ValidationException", problems.join("; "));
  return answerOf(call, await (HANDLERS[service]?.[name] ?? HANDLERS[service]?.other ?? forward)(call));
}

function log({ caller, region, service, name, input, method, url }, { status }) {
  const line = { caller, region, service, name, method, path: url.pathname, status, input };
  const withoutZips = (key, value) => (key === "ZipFile" ? undefined : value);
  appendFileSync(`${folder}/calls.jsonl`, `${JSON.stringify(line, withoutZips)}\n`);
}

const server = createServer({ maxHeaderSize: 1 << 20 }, async (request, response) => {
  let call, answer;
  try {
    const [url, body] = [new URL(request.url.replace(/^http:\/\/[^/]+/, ""), "http://proxy"), await buffer(request)];
    call = readCall(request, url, body);
    if (!call && url.pathname === "/refusals") refusals = JSON.parse(body);
    answer = call ? await handle(call) : { status: 204, headers: {}, body: "" };
  } catch (error) {
    answer = errorOf(call, error);
  }
  if (call) log(call, answer);
  const { "content-length": length, "transfer-encoding": _, connection, ...headers } = answer.headers;
  response.writeHead(answer.status, {
    ...headers,
    "content-length": (request.method === "HEAD" && length) || Buffer.byteLength(answer.body),
  });
  response.end(answer.body);
});
server.keepAliveTimeout = 600_000;
server.listen(port, "127.0.0.1");
