// The alerts that are open now, and what acknowledges them.
import {
  acknowledgementFinder,
  ACKNOWLEDGEMENTS,
  type Acknowledgement,
  type AcknowledgementFinder,
} from "../../model/alerts/acknowledgements";
import { isOpen, type StoredOutage } from "../../model/alerts/open-alerts";
import { scopeResolver } from "../../model/notices/scope";
import { readDocument } from "../../model/storage/document";
import { iso } from "../../model/util/time";
import { loadLiveState } from "../../status-lambda/state/live";
import { ago, printable } from "../terminal";
import type { LiveStack } from "./stack";

export interface OpenAlerts {
  outages: StoredOutage[];
  /** The monitor's or the agent's, as the config has it. That may hold a rename that is not deployed yet. */
  nameOf(outage: StoredOutage): string;
  acknowledgementOf: AcknowledgementFinder;
}

export async function readOpenAlerts({ history, plan }: LiveStack): Promise<OpenAlerts> {
  const [live, { acknowledgements }] = await Promise.all([
    loadLiveState(history),
    readDocument(history, ACKNOWLEDGEMENTS),
  ]);
  const outages = live?.value.alerts.outages.filter(isOpen) ?? [];
  const presentNames = scopeResolver(plan.monitors);
  return {
    outages,
    nameOf: ({ name, agent }) => agent ?? presentNames([name])?.[0] ?? name,
    acknowledgementOf: acknowledgementFinder(acknowledgements, outages, Date.now()),
  };
}

export interface AcknowledgementReport {
  at: string;
  until: string | null;
  message: string | null;
}

export function reportAcknowledgement({ at, until, message }: Acknowledgement): AcknowledgementReport {
  return { at: iso(at), until: until === undefined ? null : iso(until), message: message ?? null };
}

/** Gives each report of a monitor, or each of an agent, its acknowledgement if it has one. */
export function withAcknowledgements<Report extends { name: string }>(
  reports: readonly Report[],
  of: "monitors" | "agents",
  { outages, nameOf, acknowledgementOf }: OpenAlerts,
): (Report & { acknowledged?: AcknowledgementReport })[] {
  const relevant = outages.filter(({ agent }) => (agent !== undefined) === (of === "agents"));
  const byName = new Map(relevant.map((outage) => [nameOf(outage), acknowledgementOf(outage)]));
  return reports.map((report) => {
    const acknowledgement = byName.get(report.name);
    return acknowledgement ? { ...report, acknowledged: reportAcknowledgement(acknowledgement) } : report;
  });
}

export function describeAcknowledgement(name: string, { at, until, message }: AcknowledgementReport): string {
  const note = message ? `: ${printable(message)}` : ".";
  return `${name} was acknowledged ${ago(Date.parse(at))}, until ${until ?? "it recovers"}${note}`;
}
