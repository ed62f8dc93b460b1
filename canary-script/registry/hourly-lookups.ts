// Keeps a registry from being asked about a domain more than once an hour. A run may be a fresh process, and several
// regions run at once, so the last answer is kept in the history bucket, and a run claims its turn there before it asks.
import { REGISTRATIONS_PREFIX } from "../../model/aws/names";
import { updateDocument, type DocumentStore, type StoredDocument } from "../../model/storage/document";
import { codeOrNameOf } from "../../model/util/errors";
import { HOUR } from "../../model/util/time";
import { CannotCheck } from "../attempt/verdict";
import type { Miss, Registration } from "./rdap";

export interface Lookups {
  askedAt: number;
  /** The run that asked has yet to store what it heard. */
  pending?: boolean;
  /** The latest answer, however many lookups have missed since. */
  answer?: Registration & { at: number };
  /** Set when the latest lookup gave no answer. */
  miss?: Miss;
}

type Remembered = Map<string, Promise<Lookups | undefined>>;
type Ask = () => Promise<Registration | Miss>;

const documentOf = (id: string): StoredDocument<Lookups> => ({
  key: `${REGISTRATIONS_PREFIX}${id}.json`,
  version: 1,
  isValid: ({ askedAt }) => typeof askedAt === "number",
  empty: { askedAt: 0 },
});

/** A time in the future counts too, or one wrong clock could stop the lookups for years. */
const isDue = ({ askedAt }: Lookups, now: number): boolean => Math.abs(now - askedAt) >= HOUR;

async function askAgain({ answer }: Lookups, ask: Ask, askedAt: number): Promise<Lookups> {
  const heard = await ask();
  return "cause" in heard ? { askedAt, answer, miss: heard } : { askedAt, answer: { ...heard, at: askedAt } };
}

async function takeTurn(store: DocumentStore, id: string, ask: Ask, now: number): Promise<Lookups> {
  const update = (change: (stored: Lookups) => Lookups): Promise<Lookups> =>
    updateDocument(store, documentOf(id), change, { replaceCorrupt: true }).catch((error: unknown) => {
      throw new CannotCheck("a registry's last answer cannot be read or stored", {
        code: codeOrNameOf(error),
      });
    });
  let isOurTurn = false;
  const stored = await update((before) => {
    isOurTurn = isDue(before, now);
    return isOurTurn ? { ...before, askedAt: now, pending: true } : before;
  });
  if (!isOurTurn) return stored;
  const latest = await askAgain(stored, ask, now);
  return update(() => latest);
}

export interface RegistryServices {
  /** Keeps answers between processes. Without it, as on an agent, only this process's own lookups count. */
  store?: DocumentStore;
  /** What is known already, by id, which saves reading the store in every run. This process's, unless set. */
  remembered?: Remembered;
  /** The list of RDAP services. IANA's, unless set. */
  listUrl?: string;
}

const rememberedByProcess: Remembered = new Map();

export function hourlyLookups(
  id: string,
  { store, remembered = rememberedByProcess }: RegistryServices,
  now: () => number,
  ask: Ask,
): Promise<Lookups> {
  const before = remembered.get(id) ?? Promise.resolve(undefined);
  // One after another, so that two monitors of one domain share a lookup.
  const latest = before.then((known) => {
    if (known && !known.pending && !isDue(known, now())) return known;
    return store ? takeTurn(store, id, ask, now()) : askAgain(known ?? { askedAt: 0 }, ask, now());
  });
  remembered.set(
    id,
    latest.catch(() => before),
  );
  return latest;
}
