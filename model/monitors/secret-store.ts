// What a run knows of any store of secrets, with no AWS SDK behind it.
import { isRecord } from "../util/collections";
import { parseSecretReference, type SecretReference } from "./references";

export const SECRET_READ_MS = 8000;

/** The store throttled, failed or did not answer. That says nothing about the secret, or about a monitor that uses it. */
export class SecretStoreUnavailable extends Error {}

export type Environment = Record<string, string | undefined>;

/** The variable that stands in for a secret, locally or on an agent: `AWS_SECRET:db/main:user` is `PERCH_SECRET_DB_MAIN_USER`. */
export function standInName({ id, key }: SecretReference): string {
  const name = id.replace(/^arn:.*?:(secret:|parameter\/)/, "");
  const words = `${name}_${key ?? ""}`.toUpperCase().match(/[A-Z0-9]+/g) ?? [];
  return ["PERCH_SECRET", ...words].join("_");
}

function valueAt(secret: string, { id, key }: SecretReference): string {
  if (key === undefined) return secret;
  let parsed: unknown;
  try {
    parsed = JSON.parse(secret);
  } catch {
    // The parser's message would quote the secret, so it is not passed on.
    throw new Error(`secret ${id} is not JSON, so it has no key "${key}"`);
  }
  if (!isRecord(parsed) || !Object.hasOwn(parsed, key)) throw new Error(`secret ${id} has no key "${key}"`);
  return typeof parsed[key] === "string" ? parsed[key] : JSON.stringify(parsed[key]);
}

/** Reads a reference from the environment where a variable stands in for it, and otherwise from `readStore`. */
export function withStandIns(
  environment: Environment,
  readStore: (secret: SecretReference) => Promise<string>,
): (reference: string) => Promise<string> {
  return async (reference) => {
    const secret = parseSecretReference(reference);
    if (!secret) throw new Error(`\${${reference}} is not a secret reference`);
    const override = environment[standInName(secret)];
    if (override !== undefined) return override;
    return valueAt(environment[standInName({ ...secret, key: undefined })] ?? (await readStore(secret)), secret);
  };
}
