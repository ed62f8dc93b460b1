// Helpers for the alert channels of several sources.
import type { Keys } from "./draft";
import { clamp } from "./monitor-keys";
import type { Notes } from "./notes";

export const reminderOf = (minutes: number, notes: Notes): number | undefined =>
  minutes > 0 ? clamp("remind_every_minutes", minutes, notes) : undefined;

/** The items of a list of email addresses, without the names in "Name <address>". */
export function emailAddressesIn(list = ""): string[] {
  const items = list.replace(/"[^"]*"/g, "").split(/[,;]/);
  return items.map((item) => (/<(.*)>/.exec(item)?.[1] ?? item).trim()).filter(Boolean);
}

/** For a service that is reached through a channel of another name. */
export function noteOtherFormat(service: string, { type }: Keys, notes: Notes): void {
  notes.add("action", `Alerts through ${service} now use a ${String(type)} channel. Try it with "perch notify-test".`);
}

export function noteLostChannel(service: string, notes: Notes): void {
  notes.add(
    "action",
    `Alerts through ${service} are lost, as Perch has no such channel. An apprise or a webhook channel may reach it.`,
  );
}

/** Perch writes the body, so it sets the headers that describe it. */
export function channelHeaders(headers: Readonly<Record<string, unknown>>): Record<string, string> {
  const own = Object.entries(headers).filter(([name]) => !/^(content-(type|length)|transfer-encoding)$/i.test(name));
  return Object.fromEntries(own.map(([name, value]) => [name, String(value)]));
}
