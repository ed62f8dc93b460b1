// Turns the channels, email addresses and windows of each monitor into the config's top-level lists.
import { obstaclesTo } from "../../model/advice/reachability";
import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import { groupBy, unique } from "../../model/util/collections";
import { CannotImport, type ChannelDraft, type Keys } from "../common/draft";
import type { Notes } from "../common/notes";
import { hasVariable } from "../common/source-variables";
import { withSecretReferences } from "./credentials";
import type { ImportContext, ImportedMonitor } from "./monitors";
import { uniqueNames } from "./names";
import { problemWith, withoutEmpty } from "./validation";

/** Each distinct item, with the monitors that list it. */
function merge<T>(
  monitors: readonly ImportedMonitor[],
  itemsOf: (monitor: ImportedMonitor) => T[] | undefined,
): { item: T; members: ImportedMonitor[] }[] {
  const uses = monitors.flatMap((monitor) => (itemsOf(monitor) ?? []).map((item) => ({ item, monitor })));
  return [...groupBy(uses, ({ item }) => JSON.stringify(item)).values()].map((same) => ({
    item: same[0]?.item as T,
    members: unique(same.map(({ monitor }) => monitor)),
  }));
}

/** Names a group where all of it is meant, so that a monitor that is added to the group later is covered too. */
function scopeOf(members: readonly ImportedMonitor[], all: readonly ImportedMonitor[]): Keys {
  if (members.length === all.length) return {};
  const included = new Set(members);
  const partial = new Set([
    undefined,
    ...all.filter((monitor) => !included.has(monitor)).map(({ keys }) => keys.group),
  ]);
  return withoutEmpty({
    groups: unique(members.map(({ keys }) => keys.group)).filter((group) => !partial.has(group)),
    monitors: members.filter(({ keys }) => partial.has(keys.group)).map(({ keys }) => keys.name),
  });
}

function finishChannel({ title, keys }: ChannelDraft, name: string, notes: Notes, context: ImportContext): Keys {
  const resolved = context.variables.resolve(keys, notes, { secretsOnly: true }).keys;
  const named = { type: keys.type, name, ...withoutEmpty(resolved) };
  const channel = withSecretReferences(named, `the ${title} channel`, context.secrets);
  const problem = problemWith({ notifications: [channel] });
  if (problem) throw new CannotImport(problem);
  if (obstaclesTo({ url: (resolved.api_url ?? resolved.webhook_url) as string | undefined }).length > 0)
    notes.add(
      "action",
      `AWS cannot reach the server of the channel ${name}, so its alerts would be lost. Give it a public URL.`,
    );
  return { ...channel, name: name === keys.type ? undefined : name };
}

export function channelsOf(monitors: readonly ImportedMonitor[], notes: Notes, context: ImportContext): Keys[] {
  const merged = merge(monitors, ({ channels }) => channels);
  const names = uniqueNames(
    merged.map(({ item }) => item),
    { noun: "channel", reserved: EMAIL_CHANNEL },
  );
  const withoutReminders = ({ title, keys }: ChannelDraft): string =>
    JSON.stringify([title, { ...keys, remind_every_minutes: undefined }]);
  for (const parts of groupBy([...merged.entries()], ([, { item }]) => withoutReminders(item)).values())
    if (parts.length > 1)
      notes.add(
        "differs",
        `The channels ${parts.map(([index]) => names[index]).join(", ")} are one, whose monitors had different reminders. Each is told when an agent falls silent.`,
      );
  return merged.flatMap(({ item, members }, index): Keys[] => {
    try {
      return [
        withoutEmpty({
          ...finishChannel(item, names[index] ?? "", notes, context),
          ...scopeOf(members, monitors),
        }),
      ];
    } catch (error) {
      if (!(error instanceof CannotImport)) throw error;
      for (const member of members)
        member.notes.add("action", `Alerts through ${item.title} are lost: ${error.message}.`);
      return [];
    }
  });
}

/**
 * Gives `alert_email`: the addresses that heard of the most monitors. Somebody must be there, since only they are told
 * when Perch itself stops. Each other address becomes a channel of its own monitors.
 */
export function routeEmails(monitors: readonly ImportedMonitor[], notes: Notes): string[] {
  const recipients = merge(monitors, ({ emails }) => emails).filter(({ item: address }) => {
    const isUsable = !problemWith({ alert_email: address }) && !hasVariable(address);
    notes.add(
      "action",
      isUsable
        ? "Email comes from AWS. After the first deploy, confirm the subscription that each address is sent."
        : `Alerts by email to ${address} are lost. Write the address in alert_email.`,
    );
    return isUsable;
  });
  const most = Math.max(...recipients.map(({ members }) => members.length));
  return recipients.flatMap(({ item: address, members }) => {
    if (members.length < most) {
      const channel = { title: address, keys: { type: "email", to: address } };
      for (const member of members) member.channels = [...(member.channels ?? []), channel];
      return [];
    }
    const mailed = new Set(members);
    for (const monitor of monitors.filter((other) => !mailed.has(other)))
      monitor.notes.add("action", "alert_email covers every monitor, so people are now mailed about more than before.");
    return address;
  });
}

export function windowsOf(monitors: readonly ImportedMonitor[]): Keys[] {
  return merge(monitors, ({ windows }) => windows).flatMap(({ item, members }): Keys[] => {
    const problem = problemWith({ maintenance: [withoutEmpty(item)] });
    if (!problem) return [withoutEmpty({ ...item, ...scopeOf(members, monitors) })];
    for (const { notes } of members)
      notes.add("action", `A maintenance window is left out, so alerts are sent during it: ${problem}.`);
    return [];
  });
}
