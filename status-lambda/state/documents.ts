// What commands write is under state/documents/, and each document there has the last word on its content.
// The live state holds a copy, so that a record needs no further read, and the archive holds one as a backup.
import { AGENTS, registerAgents } from "../../model/agents/register";
import { deployedLinkKeys, LINK_KEYS } from "../../model/alerts/ack-links";
import { ACKNOWLEDGEMENTS } from "../../model/alerts/acknowledgements";
import { isOpen } from "../../model/alerts/open-alerts";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { EXCLUSIONS, followRenames } from "../../model/notices/exclusions";
import { followConfig, INCIDENTS } from "../../model/notices/incidents";
import { plannedJobsOf, type StatusPlan } from "../../model/planning/status-plan";
import { JOBS, mergeJobs, registerJobs } from "../../model/push/jobs";
import { updateDocument, type StoredDocument } from "../../model/storage/document";
import { shortHash } from "../../model/util/short-hash";
import type { AlertState } from "../notify/alert-state";
import type { StatusServices } from "../services";

/** Each document holds one list, under the name that it has here. */
export type Documents = typeof INCIDENTS.empty &
  typeof WINDOWS.empty &
  typeof JOBS.empty &
  typeof AGENTS.empty &
  typeof EXCLUSIONS.empty &
  typeof ACKNOWLEDGEMENTS.empty &
  typeof LINK_KEYS.empty;

type Name = keyof Documents;

interface Kind<N extends Name> {
  document: StoredDocument<Pick<Documents, N>>;
  /** An empty document is not read while the stack has no use for it. */
  isUsed?(plan: StatusPlan, alerts?: AlertState): boolean;
  /** Keeps the list in step with the config. */
  applyPlan?(items: Documents[N], plan: StatusPlan, now: number): Documents[N];
  /** In place of `withRestored`. */
  restore?(items: Documents[N], backup: Documents[N], now: number): Documents[N];
}

const KINDS: { [N in Name]: Kind<N> } = {
  incidents: { document: INCIDENTS, applyPlan: followConfig },
  windows: { document: WINDOWS },
  exclusions: { document: EXCLUSIONS, applyPlan: (exclusions, { monitors }) => followRenames(exclusions, monitors) },
  jobs: {
    document: JOBS,
    isUsed: (plan) => plannedJobsOf(plan).length > 0,
    applyPlan: (jobs, plan, now) => registerJobs(jobs, plannedJobsOf(plan), now),
    restore: mergeJobs,
  },
  acknowledgements: { document: ACKNOWLEDGEMENTS, isUsed: (_plan, alerts) => alerts?.outages.some(isOpen) ?? true },
  linkKeys: {
    document: LINK_KEYS,
    isUsed: (plan) => plan.ackLinks === true,
    applyPlan: (keys, plan) => deployedLinkKeys(keys, plan.ackLinks === true),
  },
  agents: {
    document: AGENTS,
    isUsed: (plan) => plan.agents !== undefined,
    applyPlan: (agents, plan, now) => registerAgents(agents, plan.agents?.map(({ name }) => name) ?? [], now),
  },
};

const NAMES = Object.keys(KINDS) as Name[];

const NO_DOCUMENTS = Object.assign({}, ...NAMES.map((name) => KINDS[name].document.empty)) as Documents;

/** A stored copy lacks the kinds of document that Perch has gained since. */
export const documentsIn = (copy: Documents | undefined): Documents => ({ ...NO_DOCUMENTS, ...copy });

function withRestored<Items extends { id: string }[]>(items: Items, backup: Items): Items {
  const ids = new Set(items.map(({ id }) => id));
  return [...backup.filter(({ id }) => !ids.has(id)), ...items] as Items;
}

export interface DocumentSources {
  /** Stands in for a document that is missing, corrupt or out of reach, and is otherwise ignored. */
  copy: Documents | undefined;
  /** From the backup of another history. What the documents lack of it is added to them. */
  imported?: Documents;
  /** The deployed config. */
  plan?: StatusPlan;
  alerts?: AlertState;
}

export async function syncList<N extends Name>(
  name: N,
  { copy, imported, plan, alerts }: DocumentSources,
  { history, now }: Pick<StatusServices, "history" | "now">,
): Promise<Documents[N]> {
  const { document, isUsed, applyPlan, restore = withRestored<Documents[N]> }: Kind<N> = KINDS[name];
  const listIn = (documents?: Documents): Documents[N] => documentsIn(documents)[name];
  const none: Documents[N] = listIn();
  const copied: Documents[N] = listIn(copy);
  if (plan && copied.length === 0 && isUsed?.(plan, alerts) === false) return none;
  const contentOf = (items: Documents[N]): Pick<Documents, N> => ({ [name]: items }) as Pick<Documents, N>;
  const change = (stored: Pick<Documents, N>): Pick<Documents, N> => {
    const items = restore(stored[name], listIn(imported), now());
    return contentOf((plan && applyPlan?.(items, plan, now())) ?? items);
  };
  const backup = contentOf(restore(none, copied, now()));
  return (await updateDocument(history, document, change, { replaceCorrupt: true, backup }))[name];
}

/** Reads the documents, and mends any that is lost. Undefined when all are empty, so that nothing need be stored. */
export async function syncDocuments(
  sources: DocumentSources,
  services: Pick<StatusServices, "history" | "now">,
  onError: (error: unknown) => undefined,
): Promise<Documents | undefined> {
  const lists = await Promise.all(
    NAMES.map(
      async (name) => (await syncList(name, sources, services).catch(onError)) ?? documentsIn(sources.copy)[name],
    ),
  );
  if (lists.every(({ length }) => length === 0)) return undefined;
  return Object.fromEntries(NAMES.map((name, index) => [name, lists[index]])) as Documents;
}

export const hashOfDocuments = (documents: Documents | undefined): string | undefined =>
  documents && shortHash(JSON.stringify(documents));
