import { suggestion } from "../../model/config/diagnostics/suggestions";
import {
  asAnnouncement,
  INCIDENTS,
  openedAt,
  statusOf,
  withIncident,
  withUpdate,
  type ManualIncident,
} from "../../model/notices/incidents";
import { scopeResolver } from "../../model/notices/scope";
import { IMPACTS, UPDATE_STATUSES } from "../../model/schema/announcements";
import { readDocument, updateDocument } from "../../model/storage/document";
import { UserError } from "../../model/util/errors";
import { iso } from "../../model/util/time";
import { defineCommand, type Flags } from "../command";
import { choiceFlag, newId, textArgument, verbOf } from "../live/arguments";
import { LIVE_OPTIONS, openLiveStack, pickMonitors, scopeOf, type LiveStack } from "../live/stack";
import { headingRow, paint, printable, printJson, table } from "../terminal";

const OPTIONS = {
  message: { value: "TEXT", help: "What to tell readers." },
  impact: { value: "IMPACT", help: `${IMPACTS.join(", ")}. A new incident is minor, unless given.` },
  status: { value: "STATUS", help: `${UPDATE_STATUSES.join(", ")}. An update keeps it, unless given.` },
  monitor: {
    value: "NAME",
    multiple: true as const,
    help: "A monitor that a new incident is about. Repeat it for more.",
  },
  ...LIVE_OPTIONS,
};
const FLAGS_BY_VERB = {
  open: ["message", "impact", "status", "monitor"],
  update: ["message", "impact", "status"],
  resolve: ["message"],
  list: [],
};
const DEFAULT_MESSAGES = {
  investigating: "We are looking into it.",
  identified: "We have found the cause.",
  monitoring: "A fix is in place, and we are watching the results.",
  resolved: "This incident is resolved.",
};

type IncidentFlags = Flags<typeof OPTIONS>;

interface Change {
  message?: string;
  impact?: ManualIncident["impact"];
  status?: (typeof UPDATE_STATUSES)[number];
}

function changeOf(flags: IncidentFlags): Change {
  return {
    message: textArgument("--message", flags.message, 4000),
    impact: choiceFlag("impact", flags.impact, IMPACTS),
    status: choiceFlag("status", flags.status, UPDATE_STATUSES),
  };
}

async function open(stack: LiveStack, title: string, change: Change, names: string[]): Promise<ManualIncident> {
  const { impact = "minor", status = "investigating", message = DEFAULT_MESSAGES[status] } = change;
  const updates = [{ id: newId(), at: Date.now(), status, message }];
  const incident = { id: newId(), title, impact, monitors: scopeOf(stack, names), updates };
  await updateDocument(stack.history, INCIDENTS, ({ incidents }) => ({
    incidents: withIncident(incidents, incident),
  }));
  if (names.length > 0 && !pickMonitors(stack, names).some((monitor) => monitor.public))
    console.error("It names only private monitors, so it is not published.");
  return incident;
}

function findIncident(incidents: readonly ManualIncident[], id: string): ManualIncident {
  const found = incidents.find((incident) => incident.id === id);
  if (found) return found;
  const hint = suggestion(
    id,
    incidents.map((incident) => incident.id),
  );
  throw new UserError(
    `There is no incident "${id}".${hint || ' Run "perch incident list" for the ids of those that were posted. One that a check opened ends by itself.'}`,
  );
}

async function update({ history }: LiveStack, id: string, change: Change): Promise<ManualIncident> {
  const updateId = newId();
  const apply = (incident: ManualIncident): ManualIncident => {
    const { impact = incident.impact, status = statusOf(incident), message = DEFAULT_MESSAGES[status] } = change;
    const isRepeat = !change.message && impact === incident.impact && status === statusOf(incident);
    return isRepeat ? incident : withUpdate({ ...incident, impact }, { id: updateId, at: Date.now(), status, message });
  };
  const written = await updateDocument(history, INCIDENTS, ({ incidents }) => {
    const target = findIncident(incidents, id);
    return { incidents: incidents.map((incident) => (incident === target ? apply(incident) : incident)) };
  });
  return findIncident(written.incidents, id);
}

function asJson({ plan }: LiveStack, incident: ManualIncident): object {
  const announcement = asAnnouncement(incident, scopeResolver(plan.monitors));
  return { ...announcement, monitors: announcement.monitors ?? [], status: statusOf(incident) };
}

async function list(stack: LiveStack, json: boolean | undefined): Promise<void> {
  const incidents = [...(await readDocument(stack.history, INCIDENTS)).incidents].reverse();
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

function operandOf(verb: keyof typeof FLAGS_BY_VERB, [operand, extra]: string[]): string {
  if (verb === "list" && operand !== undefined) throw new UserError(`perch incident list takes no "${operand}".`);
  if (verb === "list") return "";
  const wanted =
    verb === "open"
      ? 'one title, in quotes, as in: perch incident open "Payments are failing"'
      : 'one id. Run "perch incident list" for the ids.';
  if (operand === undefined || extra !== undefined) throw new UserError(`perch incident ${verb} takes ${wanted}`);
  return verb === "open" ? textArgument("The title", operand, 200) : operand;
}

export const command = defineCommand({
  operands: "open TITLE | update ID | resolve ID | list",
  about: "Incidents join the config's announcements on the page, in the feed and in the API. No deploy is needed.",
  options: OPTIONS,
  async run(flags, [typed, ...operands]) {
    const verb = verbOf("incident", FLAGS_BY_VERB, typed, flags);
    const operand = operandOf(verb, operands);
    const change = changeOf(verb === "resolve" ? { ...flags, status: "resolved" } : flags);
    if (verb === "update" && Object.values(change).every((value) => value === undefined))
      throw new UserError("perch incident update needs --message, --status or --impact.");

    const stack = await openLiveStack(flags);
    if (verb === "list") return list(stack, flags.json);
    const names = flags.monitor?.flatMap((given) => given.split(",").map((name) => name.trim())) ?? [];
    const incident = verb === "open" ? await open(stack, operand, change, names) : await update(stack, operand, change);
    if (flags.json) printJson(asJson(stack, incident));
    else console.log(`Incident ${paint("bold", incident.id)} (${statusOf(incident)}): ${printable(incident.title)}`);
  },
});
