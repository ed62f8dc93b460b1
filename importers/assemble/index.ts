// Turns a converter's drafts into a whole config that is ready to deploy.
import { obstaclesTo, type ConnectionKeys } from "../../model/advice/reachability";
import { tooManyMonitors } from "../../model/config/diagnostics/problems";
import { LIMITS } from "../../model/limits";
import { groupBy, unique } from "../../model/util/collections";
import type { Conversion, Draft, Keys } from "../common/draft";
import type { Note, Notes } from "../common/notes";
import type { Secret } from "../common/secrets";
import { finishDrafts, type ImportContext, type ImportedMonitor } from "./monitors";
import { cheapestForm, type PricedConfig } from "./price";
import { channelsOf, emailsOf, windowsOf } from "./routing";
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
  notes: ReportedNote[];
  secrets: Secret[];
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
  const keys = withoutEmpty({
    alert_email: emailsOf(monitors, notes),
    notifications: channelsOf(monitors, notes, context),
  });
  if (keys.alert_email ?? settings?.alert_email) return keys;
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
  for (const { keys, notes } of monitors)
    notes.add(
      "action",
      ...obstaclesTo(keys as Keys & ConnectionKeys).map((advice) => `Out of reach, so always down: ${advice}`),
    );
  const values = withoutEmpty({
    canary_interval_minutes: setIntervals(monitors),
    alarm_after_failures: hoist(monitors, "alarm_after_failures"),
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

export function assemble(conversion: Conversion, context: ImportContext): ImportResult {
  const { tool, native, drafts: given } = conversion;
  if (given.length > LIMITS.monitors) throw tooManyMonitors(tool, given.length);
  const { drafts, variables } = native
    ? { drafts: given, variables: new Map<string, string>() }
    : finishDrafts(given, context);
  const monitors = drafts.flatMap(({ converted, notes }) => (converted ? { ...converted, notes } : []));
  const config =
    monitors.length > 0 ? configFor(monitors, variables, conversion, context) : { values: { monitors: [] } };
  const secrets = context.secrets.usedBy(config.values);
  if (secrets.length > MANY_SECRETS)
    conversion.notes.add(
      "action",
      `${secrets.length} secrets may be more than a role's policy can name. If "perch synth" says so, ` +
        "store them as keys of one Secrets Manager secret, and refer to each as ${AWS_SECRET:name:key}.",
    );
  const notes = mergeNotes(conversion.notes, drafts, context);
  return {
    tool,
    ...config,
    total: drafts.length,
    notes: monitors.length > 0 ? notes : notes.filter(({ kind }) => kind === "leftOut"),
    secrets,
  };
}
