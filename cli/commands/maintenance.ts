import { wordsOf } from "../../model/languages";
import { MAX_WINDOW_MINUTES, WINDOWS, withWindow, type AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import { scopeResolver, servicesOf } from "../../model/notices/scope";
import { nextOccurrence } from "../../model/planning/maintenance";
import { readDocument, updateDocument } from "../../model/storage/document";
import { unique } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { iso, MINUTE } from "../../model/util/time";
import { defineCommand, numberFlag, pickByName, type Flags } from "../command";
import { newId, textArgument, verbOf } from "../live/arguments";
import { LIVE_OPTIONS, openLiveStack, scopeOf, type LiveStack } from "../live/stack";
import { headingRow, paint, printable, printJson, table } from "../terminal";

const OPTIONS = {
  minutes: { value: "N", help: `With start: when it ends by itself. 1 to ${MAX_WINDOW_MINUTES}.` },
  title: { value: "TEXT", help: 'With start: its title on the page. "Maintenance", unless given.' },
  message: { value: "TEXT", help: "With start: a description for the page." },
  label: {
    value: "LABEL",
    multiple: true as const,
    help: "The monitors that have this label, besides any that are named.",
  },
  id: { value: "ID", help: "With end: only the window for which start printed this id." },
  ...LIVE_OPTIONS,
};
const FLAGS_BY_VERB = { start: ["minutes", "title", "message", "label"], end: ["id", "label"], list: ["label"] };

type MaintenanceFlags = Flags<typeof OPTIONS>;

function namesIn({ plan }: LiveStack, { monitors }: AdHocWindow): string[] | null {
  return scopeResolver(servicesOf(plan))(monitors);
}

function asJson(stack: LiveStack, window: AdHocWindow): object {
  const { id, title, start, end } = window;
  return { id, title, monitors: namesIn(stack, window), starts_at: iso(start), ends_at: iso(end) };
}

function describe(stack: LiveStack, window: AdHocWindow): string {
  return `Maintenance ${paint("bold", window.id)} of ${namesIn(stack, window)?.join(", ") ?? "every monitor"}`;
}

function membersOf({ plan }: LiveStack, names: readonly string[]): string[] {
  return plan.components?.flatMap(({ name, members }) => (names.includes(name) ? members : [])) ?? [];
}

function checkCanStart({ config, plan }: LiveStack, names: readonly string[]): void {
  if (config.alarm_missing_data === "breaching")
    throw new UserError(
      `${config.source}: alarm_missing_data is "breaching"; maintenance works by withholding data, which would then fire the alarms. Deploy with "ignore" first.`,
    );
  const script = plan.scriptedCanaries.find(({ name }) => names.includes(name));
  if (script)
    throw new UserError(
      `"${script.name}" is a scripted canary, which maintenance does not cover. Use "perch stop ${script.name}".`,
    );
}

/** The monitors and components that were named, and the monitors that have one of these labels. */
function chosenNames({ plan, config }: LiveStack, typedNames: string[], typedLabels: string[] = []): string[] {
  const named = typedNames.length > 0 ? pickByName(servicesOf(plan), typedNames, "monitor", config.source) : [];
  const known = unique(plan.monitors.flatMap(({ labels = [] }) => labels)).map((name) => ({ name }));
  const picked = typedLabels.length > 0 ? pickByName(known, typedLabels, "label", config.source) : [];
  const labelled = plan.monitors.filter(({ labels = [] }) => picked.some(({ name }) => labels.includes(name)));
  return unique([...named, ...labelled].map(({ name }) => name));
}

async function start(flags: MaintenanceFlags, named: string[]): Promise<void> {
  const minutes = numberFlag("minutes", flags.minutes, 1, MAX_WINDOW_MINUTES);
  if (minutes === undefined)
    throw new UserError("perch maintenance start needs --minutes N, so that it ends even if nobody ends it.");
  const title = textArgument("--title", flags.title, 200);
  const description = textArgument("--message", flags.message, 2000);
  const stack = await openLiveStack(flags);
  const names = chosenNames(stack, named, flags.label);
  checkCanStart(stack, names);

  const now = Date.now();
  const window = {
    id: newId(),
    title: title ?? wordsOf(stack.plan.page).states.maintenance,
    description,
    // Runners know only monitors.
    monitors: scopeOf(stack, [...names, ...membersOf(stack, names)]),
    start: now,
    end: now + minutes * MINUTE,
  };
  await updateDocument(stack.history, WINDOWS, ({ windows }) => ({ windows: withWindow(windows, window, now) }));
  if (stack.usesExistingRole)
    console.error(`canary.role_arn is set. Checks go on as usual unless that role has s3:GetObject on ${WINDOWS.key}.`);
  if (flags.json) printJson(asJson(stack, window));
  else console.log(`${describe(stack, window)} has started, and ends by itself at ${iso(window.end)}.`);
}

function noSuchWindow(id: string, running: readonly AdHocWindow[], stack: LiveStack): UserError {
  const problem = `--id is "${id}"; there is no such window. Give the id that start printed, or leave it out.`;
  return new UserError([problem, ...running.map((window) => `${describe(stack, window)} is running.`)].join("\n"));
}

async function end(flags: MaintenanceFlags, named: string[]): Promise<void> {
  const stack = await openLiveStack(flags);
  const names = chosenNames(stack, named, flags.label);
  const wanted = new Set(scopeOf(stack, names));
  const isChosen = (window: AdHocWindow): boolean =>
    window.id === (flags.id ?? window.id) &&
    (names.length === 0 || (namesIn(stack, window)?.some((name) => wanted.has(name)) ?? false));

  const now = Date.now();
  const written = await updateDocument(stack.history, WINDOWS, ({ windows }) => {
    if (flags.id !== undefined && !windows.some(({ id }) => id === flags.id))
      throw noSuchWindow(
        flags.id,
        windows.filter((window) => window.end > now),
        stack,
      );
    return {
      windows: windows.map((window) => (window.end > now && isChosen(window) ? { ...window, end: now } : window)),
    };
  });
  const ended = written.windows.filter((window) => window.end === now);
  const running = written.windows.filter((window) => window.end > now);
  if (flags.json) {
    const all = (windows: AdHocWindow[]): object[] => windows.map((window) => asJson(stack, window));
    return printJson({ ended: all(ended), running: all(running) });
  }
  for (const window of ended) console.log(`${describe(stack, window)} has ended.`);
  for (const window of running) console.log(`${describe(stack, window)} goes on until ${iso(window.end)}.`);
  if (ended.length + running.length === 0) console.log("No maintenance that this command started is running.");
}

async function list(flags: MaintenanceFlags, named: string[]): Promise<void> {
  const stack = await openLiveStack(flags);
  const names = chosenNames(stack, named, flags.label);
  const wanted = new Set([...names, ...membersOf(stack, names)]);
  const isWanted = (name: string): boolean => wanted.size === 0 || wanted.has(name);
  const now = Date.now();
  const { windows: started } = await readDocument(stack.history, WINDOWS);
  const configured = stack.plan.maintenance.flatMap((window) => {
    const occurrence = nextOccurrence(window, now);
    return occurrence ? { ...window, ...occurrence, id: null } : [];
  });
  const windows = [...started.map((window) => ({ ...window, monitors: namesIn(stack, window) })), ...configured]
    .filter(({ end, monitors }) => end > now && (monitors?.some(isWanted) ?? true))
    .sort((a, b) => a.start - b.start)
    .map(({ id, title, monitors, start, end }) => ({
      id,
      title,
      monitors,
      running: start <= now,
      starts_at: iso(start),
      ends_at: iso(end),
    }));
  if (flags.json) return printJson({ windows });
  const rows = windows.map(({ id, title, monitors, running, starts_at, ends_at }) => [
    running ? "running" : "planned",
    id ?? "config",
    starts_at,
    ends_at,
    printable(title),
    monitors?.join(", ") ?? "every monitor",
  ]);
  const heading = headingRow("STATE", "ID", "FROM", "UNTIL", "TITLE", "MONITORS");
  console.log(rows.length > 0 ? table([heading, ...rows]) : "No maintenance is running or planned.");
}

export const command = defineCommand({
  operands: "start --minutes N [NAME...] | end [NAME...] | list [NAME...]",
  about:
    "start leaves the named monitors and components, or all of them, out of each run, as a configured window does.\n" +
    "end ends the windows that name one of these monitors, or all that start has begun.\n" +
    "list shows the windows that are running, and the next occurrence of each one in the config.",
  options: OPTIONS,
  run: async (flags, [typed, ...names]) =>
    ({ start, end, list })[verbOf("maintenance", FLAGS_BY_VERB, typed, flags)](flags, names),
});
