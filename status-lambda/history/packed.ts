// A monitor's past takes a tenth of the memory as deflated text, and only one monitor's is needed at a time.
import { deflateRawSync, inflateRawSync } from "node:zlib";

/** Base64 of deflated JSON. */
export type Packed<T> = string & { readonly unpacksTo?: T };

export const pack = <T>(value: T): Packed<T> => deflateRawSync(JSON.stringify(value)).toString("base64");

export function unpack<T>(packed: Packed<T>): T {
  return JSON.parse(inflateRawSync(Buffer.from(packed, "base64")).toString()) as T;
}
