// The register of push monitors: each one's tokens, where its pings are, and since when it is expected to report.
// The status Lambda keeps it in step with the config. Terraform never sees it, so it survives deploys.
import { randomUUID } from "node:crypto";
import { DOCUMENTS_PREFIX } from "../aws/names";
import { isListOf, type StoredDocument } from "../storage/document";
import { unique } from "../util/collections";
import { newToken } from "../util/tokens";
import type { JobSchedule } from "./schedule";

export interface Job {
  /** Names its pings. It stays the same through a rename. */
  id: string;
  name: string;
  /** The first is the one to hand out. Others come from an earlier name or a backup, and still work. */
  tokens: string[];
  /** The secret that holds the owner's own token. While it is set, `tokens` do not work. */
  tokenReference?: string;
  /** A removed job keeps its entry, so that its token returns with its name. */
  state: "active" | "paused" | "removed";
  /** When it was first deployed, or last became active again. */
  activeSince: number;
  /** So that a ping is found late by the schedule of its own time. An older Perch's entry gets it at the next deploy. */
  schedule?: JobSchedule;
}

/** What the config says about a job. */
export interface PlannedJob extends Pick<Job, "name" | "tokenReference" | "schedule"> {
  previousNames: string[];
  paused: boolean;
}

export const JOBS: StoredDocument<{ jobs: Job[] }> = {
  key: `${DOCUMENTS_PREFIX}jobs.json`,
  version: 1,
  isValid: ({ jobs }) =>
    isListOf(jobs, { id: "string", name: "string", tokens: "object", state: "string", activeSince: "number" }),
  empty: { jobs: [] },
};

/** The entries under a monitor's present and earlier names. The first is the one whose pings count. */
export function jobsNamed(jobs: readonly Job[], names: readonly string[]): Job[] {
  const found = names.flatMap((name) => jobs.filter((job) => job.name === name));
  return [...found.filter(({ state }) => state !== "removed"), ...found.filter(({ state }) => state === "removed")];
}

function register({ name, tokenReference, schedule, paused }: PlannedJob, known: readonly Job[], now: number): Job {
  const [current] = known;
  const state = paused ? "paused" : "active";
  return {
    id: current?.id ?? randomUUID(),
    name,
    tokens: current ? unique(known.flatMap(({ tokens }) => tokens)) : [newToken()],
    tokenReference,
    state,
    activeSince: current?.state === state ? current.activeSince : now,
    schedule,
  };
}

/** The register after a deploy of these jobs. Applying it again changes nothing. */
export function registerJobs(jobs: readonly Job[], planned: readonly PlannedJob[], now: number): Job[] {
  const namesOf = ({ name, previousNames }: PlannedJob): string[] => [name, ...previousNames];
  const plannedNames = new Set(planned.flatMap(namesOf));
  return [
    ...planned.map((job) => register(job, jobsNamed(jobs, namesOf(job)), now)),
    ...jobs.filter(({ name }) => !plannedNames.has(name)).map((job): Job => ({ ...job, state: "removed" })),
  ];
}

/**
 * Adds the jobs that only a backup has. A job that `jobs` has keeps its present tokens, so a replaced token stays
 * revoked. Restored jobs come first, so that their tokens are the ones handed out. Pings are not in a backup, so their
 * first deadline starts again.
 */
export function mergeJobs(jobs: readonly Job[], backup: readonly Job[], now: number): Job[] {
  const ids = new Set(jobs.map(({ id }) => id));
  return [...backup.filter(({ id }) => !ids.has(id)).map((job) => ({ ...job, activeSince: now })), ...jobs];
}
