// Advice on who hears of what.
import type { Config } from "../config/config";
import { quote } from "../config/diagnostics/problems";
import { isPaused } from "../monitors/alerting";
import { entryOf, unique } from "../util/collections";
import { nameMonitors } from "./name-monitors";

const MAX_PAIRS = 10;
/** Shorter words that differ by a letter, such as "uk" and "us" or "test" and "text", are meant to. */
const LONG_WORD = /[a-z]{5,}/g;

/** The monitors and scripts of whose outage nobody would be told. */
export function unheardOf({ monitors, scriptedCanaries, alert_email, notifications }: Config): { name: string }[] {
  if (alert_email.length > 0 || notifications.some((channel) => !channel.monitors)) return [];
  const covered = new Set(notifications.flatMap((channel) => channel.monitors));
  const checked = [...monitors.filter((each) => !isPaused(each)), ...scriptedCanaries.filter((each) => each.scheduled)];
  return checked.filter(({ name }) => !covered.has(name));
}

/** With no channel at all, synth says that alert_email is missing. */
function unheardAdvice(config: Config): string[] {
  const unheard = config.notifications.length > 0 ? unheardOf(config) : [];
  if (unheard.length === 0) return [];
  return [
    `${config.source}: ${nameMonitors(unheard)}: nobody would hear of an outage, since no channel's monitors, groups or labels ` +
      "cover it. Widen a channel, or set alert_email.",
  ];
}

/**
 * The name without case, accents and punctuation, and each form of that which lacks one letter of a long word. Two names
 * share a form when a letter is missing, wrong or swapped, so no pair has to be compared.
 */
function formsOf(name: string): string[] {
  const plain = name
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
  // A word's first letter is seldom mistyped, and often tells two words apart.
  const shortened = [...plain.matchAll(LONG_WORD)].flatMap(({ index, 0: word }) =>
    [...word.slice(1)].map((_letter, at) => plain.slice(0, index + at + 1) + plain.slice(index + at + 2)),
  );
  return [plain, ...shortened].map((form) => form.replace(/(?<!\d)[\s_.-]+|[\s_.-]+(?!\d)/g, ""));
}

function lookalikeAdvice({ source }: Config, noun: string, names: readonly string[]): string[] {
  const firstWithForm = new Map<string, string>();
  const advice = unique(names).flatMap((name) => {
    const other = formsOf(name)
      .map((form) => entryOf(firstWithForm, form, () => name))
      .find((first) => first !== name);
    if (other === undefined) return [];
    return `${source}: the ${noun}s ${quote(other)} and ${quote(name)} look alike, and a channel or a maintenance window that names one misses the other. If they are one ${noun}, spell it one way.`;
  });
  return advice.slice(0, MAX_PAIRS);
}

export function routingAdvice(config: Config): string[] {
  const { monitors, scriptedCanaries } = config;
  const groups = [...monitors, ...scriptedCanaries].flatMap(({ group }) => group ?? []);
  const labels = monitors.flatMap((monitor) => monitor.labels ?? []);
  return [
    ...unheardAdvice(config),
    ...lookalikeAdvice(config, "group", groups),
    ...lookalikeAdvice(config, "label", labels),
  ];
}
