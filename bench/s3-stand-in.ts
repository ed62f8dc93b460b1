// Just enough of S3 for the status Lambda, and quick enough that the time measured is the Lambda's own.
import { createHash } from "node:crypto";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { listenOnLoopback } from "../cli/local/site-server";
import type { Metadata, Store } from "../model/storage/store";

const METADATA_HEADER = "x-amz-meta-";

export interface Bucket extends Store {
  /** For an object that is made anew at each read, since days of records would not fit in memory. */
  putLazily(key: string, content: () => string): void;
}

function memoryBucket(): Bucket {
  const objects = new Map<string, { readonly body: Buffer; etag: string; metadata: Metadata }>();
  return {
    get: async (key) => objects.get(key),
    head: async (key) => objects.get(key),
    async put(key, content, { expect, metadata = {} } = {}) {
      if (expect !== undefined && expect !== (objects.get(key)?.etag ?? null)) return undefined;
      const etag = `"${createHash("md5").update(content).digest("hex")}"`;
      objects.set(key, { body: Buffer.from(content), etag, metadata });
      return etag;
    },
    putLazily(key, content) {
      objects.set(key, {
        get body() {
          return Buffer.from(content());
        },
        etag: '"lazy"',
        metadata: {},
      });
    },
    delete: async (key) => void objects.delete(key),
    list: async (prefix, after) => [...objects.keys()].filter((key) => key.startsWith(prefix) && key > after).sort(),
  };
}

export interface S3StandIn {
  url: string;
  requests: number;
  /** The buckets of these names, for use without a request. */
  history: Bucket;
  site: Bucket;
}

/** A request has the buckets to itself, so its conditions are not checked. */
export async function startS3(): Promise<S3StandIn> {
  const server = createServer(async (request, response) => {
    s3.requests++;
    const { pathname, searchParams } = new URL(request.url ?? "", s3.url);
    // SNS, which takes every mail.
    if (request.method === "POST") return void response.end("<PublishResponse><PublishResult/></PublishResponse>");
    const [, name, ...path] = pathname.split("/");
    const [bucket, key] = [name === "site" ? s3.site : s3.history, path.join("/")];
    if (searchParams.has("list-type")) {
      const keys = await bucket.list(searchParams.get("prefix") ?? "", searchParams.get("start-after") ?? "");
      const contents = keys.map((each) => `<Contents><Key>${each}</Key></Contents>`);
      return void response.end(`<ListBucketResult>${contents.join("")}</ListBucketResult>`);
    }
    if (request.method === "PUT") {
      const given = Object.entries(request.headers).filter(([header]) => header.startsWith(METADATA_HEADER));
      const metadata = given.map(([header, value]) => [header.slice(METADATA_HEADER.length), String(value)]);
      await bucket.put(key, await buffer(request), { metadata: Object.fromEntries(metadata) });
    }
    if (request.method === "DELETE") return void bucket.delete(key).then(() => response.writeHead(204).end());
    const info = await bucket.head(key);
    if (!info) return void response.writeHead(404).end();
    for (const [field, value] of Object.entries(info.metadata)) response.setHeader(METADATA_HEADER + field, value);
    response.setHeader("etag", info.etag).end(request.method === "GET" ? (await bucket.get(key))?.body : undefined);
  });
  const s3: S3StandIn = {
    url: await listenOnLoopback(server, 0),
    requests: 0,
    history: memoryBucket(),
    site: memoryBucket(),
  };
  return s3;
}
