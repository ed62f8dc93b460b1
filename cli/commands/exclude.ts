import { INCIDENT_FRAGMENT } from "../../model/formats/links";
import { EXCLUSIONS, MAX_EXCLUSIONS, MAX_REASON_LENGTH, type Exclusion } from "../../model/notices/exclusions";
import { updateDocument } from "../../model/storage/document";
import { UserError } from "../../model/util/errors";
import { DAY, formatDuration, iso } from "../../model/util/time";
import { Calendar } from "../../status-lambda/history/calendar";
import { KEPT_DAYS } from "../../status-lambda/history/history";
import { incidentId, type Incident, type Span } from "../../status-lambda/history/incidents";
import { defineCommand } from "../command";
import { textArgument } from "../live/arguments";
import { LIVE_OPTIONS, openLiveStack } from "../live/stack";
import { loadHistory, type StoredHistory } from "../reports/stored-history";
import type { Subject } from "../reports/subjects";
import { printJson } from "../terminal";

/** Sealing lags behind today, so history can be somewhat older than its days. */
const FORGOTTEN_AFTER_MS = 2 * KEPT_DAYS * DAY;
const SUGGESTED = 5;

/** An incident of one monitor. */
type Outage = Pick<Exclusion, "id" | "names" | "start" | "end"> & { isExcluded: boolean };

const namesOf = ({ name, previousNames }: Subject): string[] => [name, ...previousNames];
const idOf = (name: string, { start }: Incident): string => incidentId(name, iso(start));
const overlap = (a: Span, b: Span): boolean => a.start < (b.end ?? Infinity) && b.start < (a.end ?? Infinity);

/** It takes an id, under a present or an earlier name, or the page's link to one. */
function findIncident(history: StoredHistory, typed: string): { subject: Subject; incident: Incident } {
  const id = typed.trim().split(INCIDENT_FRAGMENT).at(-1) as string;
  const name = id.replace(/-\d{8}T\d{6}Z$/, "");
  const subject = history.subjects.find((each) => namesOf(each).includes(name));
  if (!subject)
    throw new UserError(
      `There is no outage "${typed}". Give an id such as web-20261130T221500Z, from "perch report" or the page's link.\n` +
        'A posted incident changes no uptime; "perch incident delete" removes one.',
    );
  const { incidents } = history.pastOf(subject);
  const incident = incidents.find((each) => idOf(name, each) === id);
  if (incident) return { subject, incident };
  const latest = incidents.slice(-SUGGESTED).map((each) => idOf(subject.name, each));
  const choices = latest.length > 0 ? `Its latest are ${latest.join(", ")}.` : "It has had none.";
  throw new UserError(`"${subject.name}" has no outage "${typed}". ${choices}`);
}

/** A component's incident stands for those of its members. */
function outagesOf(history: StoredHistory, typed: string): Outage[] {
  const { subject, incident } = findIncident(history, typed);
  if (incident.end === undefined)
    throw new UserError(
      `${typed} is still open, and a real outage could follow inside it. Exclude it once a run has passed, or pause the monitor first.`,
    );
  const monitors = history.subjects.filter(({ name }) => (subject.members ?? [subject.name]).includes(name));
  return monitors.flatMap((monitor) =>
    history
      .pastOf(monitor)
      .incidents.filter((each) => overlap(each, incident))
      // A member's excluded outage may lie inside a component's real one, and the other way round.
      .filter(({ excluded }) => (excluded === undefined) === (incident.excluded === undefined))
      .map((each) => ({
        id: idOf(monitor.name, each),
        names: namesOf(monitor),
        start: each.start,
        end: each.end as number,
        isExcluded: each.excluded !== undefined,
      })),
  );
}

function without(exclusions: readonly Exclusion[], outages: readonly Outage[]): Exclusion[] {
  const isAbout = (exclusion: Exclusion, outage: Outage): boolean =>
    overlap(exclusion, outage) && exclusion.names.some((name) => outage.names.includes(name));
  return exclusions.filter((exclusion) => !outages.some((outage) => isAbout(exclusion, outage)));
}

function withAdded(
  exclusions: readonly Exclusion[],
  outages: readonly Outage[],
  reason: string,
  now: number,
): Exclusion[] {
  const added = outages.map(({ isExcluded, ...outage }) => ({ ...outage, reason, excludedAt: now }));
  const all = [...without(exclusions, outages).filter(({ end }) => end > now - FORGOTTEN_AFTER_MS), ...added];
  if (all.length > MAX_EXCLUSIONS)
    throw new UserError(
      `That would be ${all.length} excluded outages; Perch keeps at most ${MAX_EXCLUSIONS}. Bring old ones back with --undo.`,
    );
  return all;
}

function describe({ id, start, end, isExcluded }: Outage, undo: boolean): string {
  const outage = `${id} (${formatDuration(end - start)})`;
  if (undo) return isExcluded ? `${outage} counts as down again.` : `${outage} was not excluded.`;
  return isExcluded ? `${outage} stays excluded, with this reason.` : `${outage} now counts as neither up nor down.`;
}

function asJson({ id, names, start, end }: Outage, reason: string | undefined): object {
  return { id, monitor: names[0], started_at: iso(start), ended_at: iso(end), excluded_reason: reason ?? null };
}

export const command = defineCommand({
  operands: "INCIDENT...",
  about:
    "Strikes out false outages. The page and reports still list them, as excluded, with the reason.\n" +
    'An INCIDENT is an id from "perch report", or the link to it on the page.',
  options: {
    reason: { value: "TEXT", help: "Why it was not a real outage. The page shows this." },
    undo: { help: "Count it as down again." },
    ...LIVE_OPTIONS,
  },
  async run(flags, typed) {
    const { undo = false } = flags;
    const reason = textArgument("--reason", flags.reason, MAX_REASON_LENGTH)?.trim();
    if (typed.length === 0) throw new UserError('perch exclude needs the id of an outage. "perch report" lists them.');
    if (undo === (reason !== undefined))
      throw new UserError("perch exclude needs either --reason TEXT, which the page will show, or --undo.");
    const stack = await openLiveStack(flags);
    const history = await loadHistory(stack, new Calendar(stack.plan.page.time_zone));
    const outages = [...new Map(typed.flatMap((id) => outagesOf(history, id)).map((each) => [each.id, each])).values()];

    const now = Date.now();
    await updateDocument(
      stack.history,
      EXCLUSIONS,
      ({ exclusions }) => ({
        exclusions: reason ? withAdded(exclusions, outages, reason, now) : without(exclusions, outages),
      }),
      { backup: { exclusions: history.exclusions } },
    );
    if (flags.json) printJson({ incidents: outages.map((outage) => asJson(outage, reason)) });
    else console.log(outages.map((outage) => describe(outage, undo)).join("\n"));
  },
});
