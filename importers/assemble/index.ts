// Turns a converter's drafts into a whole config that is ready to deploy.
import { tooManyMonitors } from "../../model/config/diagnostics/problems";
import { LIMITS } from "../../model/limits";
import { groupBy, unique } from "../../model/util/collections";
import type { Conversion, Draft, Keys } from "../common/draft";
import type { Note, Notes } from "../common/notes";
import type { UsedSecret } from "../common/secrets";
import { agentsOf, obstaclesOf } from "./agents";
import { domainDrafts } from "./domains";
import { finishDrafts, type ImportContext, type ImportedMonitor } from "./monitors";
import { cheapestForm, type PricedConfig } from "./price";
import { channelsOf, routeEmails, windowsOf } from "./routing";
import { fitTimeouts, hoist, setIntervals } from "./schedule";
import { settingsOf } from "./settings";
import { configOf, withoutEmpty } from "./validation";

/** IAM's limit on a policy leaves room for about 100, or fewer with long names. */
const MANY_SECRETS = 70;

export interface ReportedNote extends Note {
  /** The monitors that it is about. Empty when it is about the source as a whole. */
  subjects: string[];
}

export interface ImportResult {
  tool: string;
  /** The config. */
  values: Keys & { monitors: Keys[] };
  /** The monitors in the source, those left out included. */
  total: number;
  /** The domain monitors, which the source had as a part of others. */
  added: number;
  notes: ReportedNote[];
  secrets: UsedSecret[];
  /** For a month. Undefined when nothing could be imported. */
  price?: PricedConfig["price"];
}

const subjectOf = ({ title, group, converted }: Draft): string =>
  (converted?.keys.name as string | undefined) ?? (group ? `${group} / ${title}` : title);

/** Gives each distinct note once, with all that it is about. */
function mergeNotes(general: Notes, drafts: readonly Draft[], { variables }: ImportContext): ReportedNote[] {
  const uses = [
    ...general.list.map((note) => ({ ...note, subjects: [] as string[] })),
    ...drafts.flatMap((draft) => draft.notes.list.map((note) => ({ ...note, subjects: [subjectOf(draft)] }))),
  ];
  return [...groupBy(uses, ({ kind, text }) => `${kind} ${text}`).values()].map((same) => {
    const { kind, text } = same[0] as Note;
    return { kind, text: variables.asWritten(text), subjects: unique(same.flatMap(({ subjects }) => subjects)) };
  });
}

function alertKeysOf(monitors: readonly ImportedMonitor[], conversion: Conversion, context: ImportContext): Keys {
  const { notes, settings } = conversion;
  const alert_email = routeEmails(monitors, notes);
  const keys = withoutEmpty({ alert_email, notifications: channelsOf(monitors, notes, context) });
  if (keys.alert_email ?? settings?.alert_email) return keys;
  for (const silent of monitors.filter((monitor) => keys.notifications && monitor.keys.alarm === false))
    silent.notes.add(
      "differs",
      "It alerted nobody. Once alert_email is set, people are mailed about it too, as that covers every monitor.",
    );
  notes.add(
    "action",
    keys.notifications
      ? "Set alert_email: if Perch itself stops, it can say so only by email."
      : "Nobody is told of an outage yet. Set alert_email or notifications.",
  );
  return keys;
}

function configFor(
  monitors: readonly ImportedMonitor[],
  variables: ReadonlyMap<string, string>,
  conversion: Conversion,
  context: ImportContext,
): PricedConfig {
  // These come from a source that was on AWS itself, and may have had a VPC.
  for (const { keys, notes } of monitors.filter(({ keys }) => !keys.location))
    notes.add("action", ...obstaclesOf(keys).map((advice) => `Out of reach, so always down: ${advice}`));
  const values = withoutEmpty({
    agents: agentsOf(monitors, conversion),
    canary_interval_minutes: setIntervals(monitors),
    alarm_after_failures: hoist(monitors, "alarm_after_failures"),
    recover_after_passes: hoist(monitors, "recover_after_passes"),
    certificate_warning_days: conversion.native ? undefined : hoist(monitors, "certificate_warning_days"),
    ...settingsOf(conversion),
    ...alertKeysOf(monitors, conversion, context),
    maintenance: windowsOf(monitors),
    variables: Object.fromEntries(variables),
    monitors: monitors.map(({ keys }) => keys),
  }) as ImportResult["values"];
  fitTimeouts(monitors, configOf({ ...values, runner: "lambda" }));
  return cheapestForm(values, conversion, context.priceOf);
}

function secretsOf(values: Keys, { secrets }: ImportContext): UsedSecret[] {
  // Once loaded, each monitor holds the variables that it uses.
  const { monitors } = configOf(values);
  const onAws = [values.notifications, monitors.filter(({ location }) => !location)];
  const ownTokens = monitors.map((monitor) => (monitor.type === "push" && monitor.token ? `\${${monitor.token}}` : ""));
  return secrets.usedBy(
    [onAws, ownTokens],
    monitors.filter(({ location }) => location),
  );
}

export function assemble(conversion: Conversion, context: ImportContext): ImportResult {
  const { tool, native } = conversion;
  const added = domainDrafts(conversion.drafts);
  const given = [...conversion.drafts, ...added];
  if (given.length > LIMITS.monitors) throw tooManyMonitors(tool, given.length);
  const { drafts, variables } = native
    ? { drafts: given, variables: new Map<string, string>() }
    : finishDrafts(given, context);
  const monitors = drafts.flatMap(({ converted, notes }) => (converted ? { ...converted, notes } : []));
  const config =
    monitors.length > 0 ? configFor(monitors, variables, conversion, context) : { values: { monitors: [] } };
  const secrets = monitors.length > 0 ? secretsOf(config.values, context) : [];
  const stored = secrets.filter(({ onAws }) => onAws);
  if (stored.length > MANY_SECRETS)
    conversion.notes.add(
      "action",
      `${stored.length} secrets may be more than a role's policy can name. If "perch synth" says so, ` +
        "store them as keys of one Secrets Manager secret, and refer to each as ${AWS_SECRET:name:key}.",
    );
  const notes = mergeNotes(conversion.notes, drafts, context);
  return {
    tool,
    ...config,
    total: conversion.drafts.length,
    added: added.length,
    notes: monitors.length > 0 ? notes : notes.filter(({ kind }) => kind === "leftOut"),
    secrets,
  };
}
