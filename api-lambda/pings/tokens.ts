// Finds the jobs that a token reports for.
import { PINGS_PREFIX } from "../../model/aws/names";
import { JOBS, type Job } from "../../model/push/jobs";
import { readDocument, updateDocument, type StoredDocument } from "../../model/storage/document";
import { isRecord, unique } from "../../model/util/collections";
import { messageOf } from "../../model/util/errors";
import { shortHash } from "../../model/util/short-hash";
import { isSameToken } from "../../model/util/tokens";
import type { ApiServices } from "../http";

/** A hash of what each secret last held. It only says which secret to read: the secret itself decides. */
const TOKEN_INDEX: StoredDocument<{ hashes: Record<string, string> }> = {
  key: `${PINGS_PREFIX}token-index.json`,
  version: 1,
  isValid: ({ hashes }) => isRecord(hashes),
  empty: { hashes: {} },
};

/** Those of `references` that hold the token. Throws when none does and one could not be read, as it may be that one. */
async function secretsHolding(token: string, references: string[], services: ApiServices): Promise<string[]> {
  const { history, readSecret, log } = services;
  const values = new Map<string, string>();
  const errors: unknown[] = [];
  const search = async (wanted: string[]): Promise<string[]> => {
    const read = (reference: string): Promise<string> =>
      readSecret(reference).catch((error: unknown) => {
        errors.push(error);
        return "";
      });
    await Promise.all(wanted.map(async (reference) => values.set(reference, (await read(reference)).trim())));
    return wanted.filter((reference) => isSameToken(values.get(reference) ?? "", token));
  };

  const usesIndex = references.length > 1;
  const { hashes } = usesIndex
    ? await readDocument(history, TOKEN_INDEX).catch(() => TOKEN_INDEX.empty)
    : TOKEN_INDEX.empty;
  const hash = shortHash(token);
  let found = await search(references.filter((reference) => (hashes[reference] ?? hash) === hash));
  // The token is wrong, or a secret has been changed.
  if (found.length === 0) found = await search(references.filter((reference) => !values.has(reference)));
  if (found.length === 0 && errors.length > 0) throw errors[0];

  const learnt = Object.fromEntries([...values].map(([reference, value]) => [reference, shortHash(value)]));
  if (usesIndex && found.length > 0 && Object.keys(learnt).some((each) => learnt[each] !== hashes[each])) {
    const change = (index: typeof TOKEN_INDEX.empty): typeof index => ({ hashes: { ...index.hashes, ...learnt } });
    await updateDocument(history, TOKEN_INDEX, change, { replaceCorrupt: true }).catch((error: unknown) =>
      log.error(`The index of tokens could not be stored: ${messageOf(error)}`),
    );
  }
  return found;
}

export async function jobsWithToken(token: string, services: ApiServices): Promise<Job[]> {
  const jobs = (await readDocument(services.history, JOBS)).jobs.filter(({ state }) => state !== "removed");
  const generated = jobs.filter((job) => !job.tokenReference && job.tokens.some((own) => isSameToken(own, token)));
  if (generated.length > 0) return generated;
  const references = unique(jobs.flatMap(({ tokenReference }) => tokenReference ?? []));
  const holding = await secretsHolding(token, references, services);
  return jobs.filter(({ tokenReference }) => tokenReference && holding.includes(tokenReference));
}
