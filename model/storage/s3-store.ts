import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  PutObjectCommand,
  type S3Client,
} from "@aws-sdk/client-s3";
import { nameOf, awsStatusOf } from "../util/errors";
import type { Store } from "./store";

/** For one call with its retries and its body, which the SDK's own timeout does not cover. */
const CALL_MS = 25_000;

function ifMissing(error: unknown): undefined {
  if (awsStatusOf(error) === 404 && nameOf(error) !== "NoSuchBucket") return undefined;
  throw error;
}

export function s3Store(client: S3Client, Bucket: string): Store {
  const bounded = (): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(CALL_MS) });
  return {
    async get(Key) {
      const object = await client.send(new GetObjectCommand({ Bucket, Key }), bounded()).catch(ifMissing);
      if (!object) return undefined;
      const bytes = (await object.Body?.transformToByteArray()) ?? new Uint8Array();
      return { body: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), etag: object.ETag ?? "" };
    },
    async head(Key) {
      const object = await client.send(new HeadObjectCommand({ Bucket, Key }), bounded()).catch(ifMissing);
      return object && { etag: object.ETag ?? "", metadata: object.Metadata ?? {} };
    },
    async put(Key, Body, { expect, metadata, contentType, cacheControl } = {}) {
      const condition = expect === null ? { IfNoneMatch: "*" } : { IfMatch: expect };
      const command = new PutObjectCommand({
        Bucket,
        Key,
        Body,
        Metadata: metadata,
        ContentType: contentType,
        CacheControl: cacheControl,
        ...condition,
      });
      try {
        return (await client.send(command, bounded())).ETag ?? "";
      } catch (error) {
        // 409 is a write that raced with another, and 404 an If-Match on an object that has gone.
        if (expect === undefined) throw error;
        return awsStatusOf(error) === 412 || awsStatusOf(error) === 409 ? undefined : ifMissing(error);
      }
    },
    async delete(Key) {
      await client.send(new DeleteObjectCommand({ Bucket, Key }), bounded());
    },
    async list(Prefix, StartAfter, limit = Infinity) {
      const keys: string[] = [];
      for await (const page of paginateListObjectsV2(
        { client },
        { Bucket, Prefix, StartAfter: StartAfter || undefined },
      )) {
        keys.push(...(page.Contents ?? []).flatMap(({ Key }) => Key ?? []));
        if (keys.length >= limit) break;
      }
      return keys.slice(0, limit);
    },
  };
}
