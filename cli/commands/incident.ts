import { suggestion } from "../../model/config/diagnostics/suggestions";
import { MAX_MESSAGE_LENGTH } from "../../model/formats/message";
import { wordsOf } from "../../model/languages";
import { amended, edited, type Change } from "../../model/notices/incident-changes";
import {
  asAnnouncement,
  INCIDENTS,
  openedAt,
  resolvedAt,
  statusOf,
  withIncident,
  type ManualIncident,
} from "../../model/notices/incidents";
import { publicScopeOf, scopeResolver, servicesOf } from "../../model/notices/scope";
import { IMPACTS, UPDATE_STATUSES } from "../../model/schema/announcements";
import { readDocument, updateDocument } from "../../model/storage/document";
import { UserError } from "../../model/util/errors";
import { iso } from "../../model/util/time";
import { defineCommand, numberFlag, pickByName, type Flags } from "../command";
import { choiceFlag, newId, pastTimeFlag, textArgument, verbOf } from "../live/arguments";
import { readOpenAlerts } from "../live/open-alerts";
import { LIVE_OPTIONS, openLiveStack, scopeOf, type LiveStack } from "../live/stack";
import { headingRow, paint, printable, printJson, table } from "../terminal";

const OPTIONS = {
  message: { value: "TEXT", help: "What to tell readers. It can have paragraphs, lists and links." },
  impact: { value: "IMPACT", help: `${IMPACTS.join(", ")}. A new incident is minor, unless given.` },
  status: { value: "STATUS", help: `${UPDATE_STATUSES.join(", ")}. An update keeps it, unless given.` },
  at: { value: "TIME", help: "Dates an update in the past. In the page's zone, unless it has an offset." },
  monitor: {
    value: "NAME",
    multiple: true as const,
    help: "A monitor or a component that it is about. Repeat it for more. With edit, these replace the others.",
  },
  "no-monitors": { help: "With edit: it is about no monitor in particular." },
  title: { value: "TEXT", help: "With edit: the new title." },
  update: { value: "N", help: "With edit: the update to change, as show numbers them. The latest, unless given." },
  ...LIVE_OPTIONS,
};
const FLAGS_BY_VERB = {
  open: ["message", "impact", "status", "at", "monitor"],
  update: ["message", "impact", "status", "at"],
  resolve: ["message", "at"],
  list: [],
  show: [],
  edit: ["title", "impact", "monitor", "no-monitors", "update", "message", "status", "at"],
  delete: [],
};
const MAX_TITLE_LENGTH = 200;

type Verb = keyof typeof FLAGS_BY_VERB;
type IncidentFlags = Flags<typeof OPTIONS>;

function operandOf(verb: Verb, [operand, extra]: string[]): string {
  if (verb === "list" && operand !== undefined) throw new UserError(`perch incident list takes no "${operand}".`);
  if (verb === "list") return "";
  const wanted =
    verb === "open"
      ? 'one title, in quotes, as in: perch incident open "Payments are failing"'
      : 'one id. Run "perch incident list" for the ids.';
  if (operand === undefined || extra !== undefined) throw new UserError(`perch incident ${verb} takes ${wanted}`);
  return verb === "open" ? textArgument("The title", operand, MAX_TITLE_LENGTH) : operand;
}

function checkFlags(verb: Verb, flags: IncidentFlags): void {
  const hasAny = (...names: (keyof IncidentFlags)[]): boolean => names.some((name) => flags[name] !== undefined);
  if (verb === "update" && !hasAny("message", "status", "impact"))
    throw new UserError("perch incident update needs --message, --status or --impact.");
  if (verb === "update" && hasAny("at") && !hasAny("message", "status"))
    throw new UserError("--at dates an update, and --impact alone adds none. Give --message or --status too.");
  if (hasAny("update") && !hasAny("message", "status", "at"))
    throw new UserError("--update says which update to change. Give --message, --status or --at too.");
  if (verb === "edit" && !hasAny("title", "impact", "monitor", "no-monitors", "message", "status", "at"))
    throw new UserError("perch incident edit needs --title, --monitor, --impact, --message, --status or --at.");
  if (hasAny("monitor") && hasAny("no-monitors")) throw new UserError("Give either --monitor or --no-monitors.");
}

function subjectOf(stack: LiveStack, flags: IncidentFlags): Change["subject"] {
  if (flags["no-monitors"]) return { monitors: null, publicMonitors: undefined };
  const names = flags.monitor?.flatMap((given) => given.split(",").map((name) => name.trim()));
  if (!names) return undefined;
  const publicScope = publicScopeOf(stack.plan);
  const named = pickByName(servicesOf(stack.plan), names, "monitor", stack.config.source);
  const publicNames = named.map(({ name }) => name).filter((name) => publicScope([name]).length > 0);
  return { monitors: scopeOf(stack, names), publicMonitors: publicNames };
}

function findIncident(incidents: readonly ManualIncident[], id: string): ManualIncident {
  const found = incidents.find((incident) => incident.id === id);
  if (found) return found;
  if (id.startsWith("announcement-"))
    throw new UserError(`"${id}" is one of the config's announcements. Change it there.`);
  const hint = suggestion(
    id,
    incidents.map((incident) => incident.id),
  );
  throw new UserError(
    `There is no incident "${id}".${hint || ' Run "perch incident list" for the ids of those that were posted. One that a check opened ends by itself.'}`,
  );
}

async function open({ history, plan }: LiveStack, title: string, change: Change): Promise<ManualIncident> {
  const { impact = "minor", status = "investigating", at = Date.now(), subject } = change;
  const updates = [{ id: newId(), at, status, message: change.message ?? wordsOf(plan.page).stockMessages[status] }];
  const incident = { id: newId(), title, impact, monitors: null, ...subject, updates };
  await updateDocument(history, INCIDENTS, ({ incidents }) => ({ incidents: withIncident(incidents, incident) }));
  return incident;
}

async function replace(
  { history }: LiveStack,
  id: string,
  change: (incident: ManualIncident) => ManualIncident,
): Promise<ManualIncident> {
  const written = await updateDocument(history, INCIDENTS, ({ incidents }) => {
    const target = findIncident(incidents, id);
    return { incidents: incidents.map((incident) => (incident === target ? change(incident) : incident)) };
  });
  return findIncident(written.incidents, id);
}

async function remove({ history }: LiveStack, id: string): Promise<ManualIncident> {
  // Found first, since a write that is retried after a lost response no longer finds it.
  const incident = findIncident((await readDocument(history, INCIDENTS)).incidents, id);
  await updateDocument(history, INCIDENTS, ({ incidents }) => ({
    incidents: incidents.filter((each) => each.id !== id),
  }));
  return incident;
}

async function act(
  verb: Exclude<Verb, "list">,
  stack: LiveStack,
  operand: string,
  change: Change,
): Promise<ManualIncident> {
  if (verb === "open") return open(stack, operand, change);
  if (verb === "show") return findIncident((await readDocument(stack.history, INCIDENTS)).incidents, operand);
  if (verb === "delete") return remove(stack, operand);
  if (verb === "edit") return replace(stack, operand, (incident) => edited(incident, change));
  const writer = { updateId: newId(), now: Date.now(), stockMessages: wordsOf(stack.plan.page).stockMessages };
  return replace(stack, operand, (incident) => amended(incident, change, writer));
}

function asJson({ plan }: LiveStack, incident: ManualIncident): object {
  const { monitors, updates, ...rest } = asAnnouncement(incident, scopeResolver(servicesOf(plan)));
  return {
    ...rest,
    monitors: monitors ?? [],
    ended_at: resolvedAt(updates),
    status: statusOf(incident),
    updates: updates.map((update, index) => ({ number: updates.length - index, ...update })),
  };
}

async function list(stack: LiveStack, json: boolean | undefined): Promise<void> {
  const { incidents: stored } = await readDocument(stack.history, INCIDENTS);
  const incidents = stored.toSorted((a, b) => openedAt(a) - openedAt(b)).reverse();
  if (json) return printJson({ incidents: incidents.map((incident) => asJson(stack, incident)) });
  const heading = headingRow("ID", "STATUS", "IMPACT", "OPENED", "TITLE");
  const rows = incidents.map((each) => [
    each.id,
    statusOf(each),
    each.impact,
    iso(openedAt(each)),
    printable(each.title),
  ]);
  console.log(rows.length > 0 ? table([heading, ...rows]) : "No incident has been opened.");
}

function detailLines({ plan }: LiveStack, { impact, monitors, updates }: ManualIncident): string[] {
  const names = scopeResolver(servicesOf(plan))(monitors)?.join(", ");
  return [
    `Impact: ${impact}${names ? `. About: ${names}` : ""}`,
    ...updates.flatMap(({ at, status, message }, index) => [
      "",
      paint("bold", `${index + 1}. ${iso(at)} ${status}`),
      ...message.split(/\r?\n/).map((line) => `   ${printable(line)}`.trimEnd()),
    ]),
  ];
}

/** Readers are being told that it is over, while the page may go on saying otherwise. */
async function warnIfStillDown(stack: LiveStack, { monitors }: ManualIncident): Promise<void> {
  const { plan } = stack;
  const named = scopeResolver(servicesOf(plan))(monitors) ?? [];
  const { outages, nameOf } = await readOpenAlerts(stack);
  const open = new Set(outages.map(nameOf));
  const down = plan.monitors.filter(
    ({ name, memberOf = [] }) => open.has(name) && [name, ...memberOf].some((each) => named.includes(each)),
  );
  if (down.length > 0) console.error(`The checks still find ${down.map(({ name }) => name).join(", ")} down.`);
}

export const command = defineCommand({
  operands: "open TITLE | update ID | resolve ID | edit ID | delete ID | show ID | list",
  about:
    "Incidents join the config's announcements on the page, in the feed and in the API. No deploy is needed.\n" +
    "update and resolve add to an incident. edit corrects what it already says.",
  options: OPTIONS,
  async run(flags, [typed, ...operands]) {
    const verb = verbOf("incident", FLAGS_BY_VERB, typed, flags);
    const operand = operandOf(verb, operands);
    checkFlags(verb, flags);
    const given: Change = {
      title: textArgument("--title", flags.title, MAX_TITLE_LENGTH),
      message: textArgument("--message", flags.message, MAX_MESSAGE_LENGTH),
      impact: choiceFlag("impact", flags.impact, IMPACTS),
      status: verb === "resolve" ? "resolved" : choiceFlag("status", flags.status, UPDATE_STATUSES),
      updateNumber: numberFlag("update", flags.update, 1, 10_000),
    };

    const stack = await openLiveStack(flags);
    if (verb === "list") return list(stack, flags.json);
    const at = pastTimeFlag("at", flags.at, stack.plan.page.time_zone);
    const subject = subjectOf(stack, flags);
    const incident = await act(verb, stack, operand, { ...given, at, subject });
    if (subject?.publicMonitors?.length === 0) console.error("It names only private monitors, so it is not published.");
    // The incident has been changed by now, so a state that cannot be read is no failure of this command.
    if (given.status === "resolved") await warnIfStillDown(stack, incident).catch(() => undefined);
    if (flags.json) return printJson({ ...asJson(stack, incident), deleted: verb === "delete" || undefined });
    const state = verb === "delete" ? "deleted" : statusOf(incident);
    console.log(`Incident ${paint("bold", incident.id)} (${state}): ${printable(incident.title)}`);
    if (verb === "show") console.log(detailLines(stack, incident).join("\n"));
  },
});
