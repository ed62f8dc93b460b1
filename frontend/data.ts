import type { DetailsFile, EndpointDetails, PublishedEndpoint, PublishedIncident } from "../model/formats/published";
import { siteUrl } from "./links";

const FETCH_TIMEOUT_MS = 15_000;
const DETAILS_CACHE_MS = 25_000;

let clockOffsetMs = 0;

/** The time by the server's Date header. A visitor's slow clock would make stale data look fresh, and a fast one the reverse. */
export function now(): number {
  return Date.now() + clockOffsetMs;
}

/** A private page's password has changed, or the browser has forgotten it. */
export class SignedOut extends Error {}

/** Undefined when the file is not there. Throws on any other failure. */
export async function fetchJson<T>(path: string): Promise<T | undefined> {
  const response = await fetch(siteUrl(path), { cache: "no-cache", signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
  clockOffsetMs = Date.parse(response.headers.get("date") ?? "") - Date.now() || 0;
  if (response.status === 401) throw new SignedOut();
  if (response.status === 403 || response.status === 404) return undefined;
  if (!response.ok) throw new Error(`${path}: HTTP ${response.status}`);
  return (await response.json()) as T;
}

const detailsFiles = new Map<number, { at: number; file: Promise<DetailsFile | undefined> }>();

export async function fetchDetails({ name, details }: PublishedEndpoint): Promise<EndpointDetails | undefined> {
  let cached = detailsFiles.get(details);
  if (!cached || Date.now() - cached.at > DETAILS_CACHE_MS) {
    cached = { at: Date.now(), file: fetchJson<DetailsFile>(`details/${details}.json`).catch(() => undefined) };
    detailsFiles.set(details, cached);
  }
  return (await cached.file)?.endpoints.find((endpoint) => endpoint.name === name);
}

/** Newest first. */
export function incidentsIn({ incidents, earlier_incidents = [] }: EndpointDetails): PublishedIncident[] {
  return [...incidents, ...earlier_incidents];
}
