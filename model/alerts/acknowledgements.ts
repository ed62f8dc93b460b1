// "I have it": an acknowledgement stops an alert's reminders and its escalation. It changes no status and no uptime.
import { DOCUMENTS_PREFIX } from "../aws/names";
import { isListOf, updateDocument, type DocumentStore, type StoredDocument } from "../storage/document";
import { DAY, HOUR, MINUTE } from "../util/time";
import { alertKeyOf, isOpen, type StoredOutage } from "./open-alerts";

export const MAX_ACK_MINUTES = (7 * DAY) / MINUTE;
export const MAX_ACK_MESSAGE_LENGTH = 300;

export interface Acknowledgement {
  id: string;
  /** The alerts that it is for. */
  keys: string[];
  at: number;
  /** Without it, it holds until they are over. */
  until?: number;
  message?: string;
}

export const ACKNOWLEDGEMENTS: StoredDocument<{ acknowledgements: Acknowledgement[] }> = {
  key: `${DOCUMENTS_PREFIX}acknowledgements.json`,
  version: 1,
  isValid: ({ acknowledgements }) =>
    isListOf(acknowledgements, { id: "string", at: "number" }) &&
    (acknowledgements as Acknowledgement[]).every(({ keys }) => Array.isArray(keys)),
  empty: { acknowledgements: [] },
};

export type AcknowledgementFinder = (outage: StoredOutage) => Acknowledgement | undefined;

/** The latest for an alert is the one that counts. A dependant that has none shares its parent's. */
export function acknowledgementFinder(
  acknowledgements: readonly Acknowledgement[],
  outages: readonly StoredOutage[],
  now: number,
): AcknowledgementFinder {
  if (acknowledgements.length === 0) return () => undefined;
  const byKey = new Map(acknowledgements.flatMap((each) => each.keys.map((key) => [key, each] as const)));
  const byName = new Map(outages.map((outage) => [outage.name, outage]));
  const ownOf = (outage: StoredOutage | undefined): Acknowledgement | undefined => {
    const found = outage && isOpen(outage) ? byKey.get(alertKeyOf(outage)) : undefined;
    return (found?.until ?? Infinity) > now ? found : undefined;
  };
  return (outage) => ownOf(outage) ?? ownOf(byName.get(outage.parent ?? ""));
}

/** Stores it, and drops those whose alerts are all over. `outages` are all that the live state has. */
export async function acknowledge(
  history: DocumentStore,
  added: Acknowledgement,
  outages: readonly StoredOutage[],
): Promise<void> {
  const openKeys = new Set(outages.filter(isOpen).flatMap(({ dedupKeys, incident }) => dedupKeys ?? incident));
  const replaced = new Set(added.keys);
  // A recent one may be for an alert that has opened since `outages` were read.
  const isNeeded = ({ at, keys }: Acknowledgement): boolean =>
    keys.length > 0 && (added.at - at < HOUR || keys.some((key) => openKeys.has(key)));
  await updateDocument(history, ACKNOWLEDGEMENTS, ({ acknowledgements }) => ({
    acknowledgements: [
      ...acknowledgements
        .map((each) => ({ ...each, keys: each.keys.filter((key) => !replaced.has(key)) }))
        .filter(isNeeded),
      added,
    ],
  }));
}
