// Calls to moto, which listens behind the proxy.
import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { motoPort } from "./settings.mjs";

/** Resolves with { status, headers, body }. */
export function forward({ method, url, headers, body = Buffer.alloc(0) }) {
  const { expect, "transfer-encoding": _, ...kept } = headers;
  const options = { host: "127.0.0.1", port: motoPort, method, path: url.pathname + url.search, agent: false };
  return new Promise((resolve, reject) =>
    request(
      { ...options, headers: { ...kept, host: `127.0.0.1:${motoPort}`, "content-length": body.length } },
      async (response) =>
        resolve({ status: response.statusCode, headers: response.headers, body: await buffer(response) }),
    )
      .on("error", reject)
      .end(body),
  );
}

/** A request of the server's own. moto reads the service and the region from the signature's scope. */
export function ask(service, region, method, path, { headers, body = "" } = {}) {
  const authorization = `AWS4-HMAC-SHA256 Credential=mock/20260101/${region}/${service}/aws4_request, SignedHeaders=host, Signature=0`;
  return forward({
    method,
    url: new URL(path, "http://moto"),
    headers: { ...headers, authorization },
    body: Buffer.from(body),
  });
}

/** Forwards a call, and lets `change` edit a successful JSON answer. */
export async function patchJson(call, change) {
  const answer = await forward(call);
  if (answer.status >= 300) return answer;
  const json = JSON.parse(answer.body);
  await change(json);
  return { ...answer, body: JSON.stringify(json) };
}
