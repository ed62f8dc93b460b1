import { readDocument, updateDocument } from "../../model/storage/document";
import { choiceResolver, choicesOf } from "../../model/subscribers/choices";
import { forgetAddresses } from "../../model/subscribers/leave";
import { ListIsFull, MAX_SUBSCRIBERS, SUBSCRIBERS, withSubscribers } from "../../model/subscribers/list";
import { compareText, unique } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { plural } from "../../model/util/text";
import { iso } from "../../model/util/time";
import { newToken } from "../../model/util/tokens";
import { defineCommand, type Flags } from "../command";
import { verbOf } from "../live/arguments";
import { LIVE_OPTIONS, openLiveStack, type LiveStack } from "../live/stack";
import { subscribersCsv } from "../subscribers/csv";
import { ALL_COMPONENTS, componentReader, emailOf, readEveryRow, rowsOf } from "../subscribers/rows";
import { printJson } from "../terminal";

const OPTIONS = {
  component: {
    value: "NAME",
    multiple: true,
    help: `For add: what they follow, in place of what a file says. "${ALL_COMPONENTS}" is everything. Repeat it for more.`,
  },
  ...LIVE_OPTIONS,
} as const;

async function list({ plan, history }: LiveStack, json: boolean | undefined): Promise<void> {
  const choices = choicesOf(plan);
  const [resolve, offered] = [choiceResolver(choices), new Set(choices.offered.map(({ name }) => name))];
  const subscribers = (await readDocument(history, SUBSCRIBERS)).subscribers
    .map(({ components, ...subscriber }) => {
      const present = components && resolve(components).filter((name) => offered.has(name));
      // An empty cell would mean everything.
      return { ...subscriber, components: present?.length ? present : components };
    })
    .sort((a, b) => compareText(a.email, b.email));
  if (!json) console.log(subscribersCsv(subscribers).trimEnd());
  else
    printJson(
      subscribers.map(({ email, components = null, since }) => ({ email, components, subscribed_at: iso(since) })),
    );
}

async function add(
  { plan, config, history }: LiveStack,
  operands: string[],
  flags: Flags<typeof OPTIONS>,
): Promise<void> {
  if (!plan.page.subscribe_by_email)
    throw new UserError(`${config.source} has no status_page.subscribers, so nobody would get mail. Set it first.`);
  const { rows, others } = await rowsOf(operands);
  const componentsIn = componentReader(choicesOf(plan));
  const given = flags.component?.join(",");
  if (given) readEveryRow([{ place: "--component: ", address: "", components: given }], () => componentsIn(given));
  const active = rows.filter(({ isInactive }) => !isInactive);
  const people = readEveryRow(active, (row) => ({
    email: emailOf(row),
    token: newToken(),
    since: row.since ?? Date.now(),
    components: componentsIn(given ?? row.components),
  }));
  const { subscribers } = await updateDocument(history, SUBSCRIBERS, (stored) => {
    // Someone's own choice stands, unless a new one is given.
    const own = new Map(stored.subscribers.map(({ email, components }) => [email, given ? undefined : components]));
    const chosen = people.map((each) => ({ ...each, components: each.components ?? own.get(each.email) }));
    return { subscribers: withSubscribers(stored.subscribers, chosen) };
  }).catch((error: unknown) => {
    if (!(error instanceof ListIsFull)) throw error;
    throw new UserError(
      `That would make ${error.wanted} subscribers, and the limit is ${MAX_SUBSCRIBERS}. Nothing was changed.`,
    );
  });
  const tokens = new Set(people.map(({ token }) => token));
  const added = subscribers.filter(({ token }) => tokens.has(token)).length;
  const [known, skipped] = [
    unique(people.map(({ email }) => email)).length - added,
    others + rows.length - active.length,
  ];
  if (flags.json) return printJson({ added, already_subscribed: known, skipped, total: subscribers.length });
  console.log(
    `Added ${added}${known > 0 ? `; ${known} already subscribed` : ""}. The list has ${plural(subscribers.length, "subscriber")}.`,
  );
  if (skipped > 0) console.log(`Skipped ${plural(skipped, "row")}: not for email, quarantined or never confirmed.`);
}

async function remove({ history }: LiveStack, operands: string[], json: boolean | undefined): Promise<void> {
  const addresses = new Set(readEveryRow((await rowsOf(operands)).rows, emailOf));
  const { subscribers } = await readDocument(history, SUBSCRIBERS);
  await forgetAddresses(history, addresses);
  const removed = subscribers.filter(({ email }) => addresses.has(email)).length;
  const [unknown, total] = [addresses.size - removed, subscribers.length - removed];
  if (json) return printJson({ removed, not_subscribed: unknown, total });
  console.log(
    `Removed ${removed}${unknown > 0 ? `; ${unknown} not subscribed` : ""}. The list has ${plural(total, "subscriber")}.`,
  );
}

export const command = defineCommand({
  operands: "list | add ADDRESS|FILE... | remove ADDRESS|FILE...",
  about:
    "list prints CSV, which is the only backup of the list. add and remove take addresses, CSV files, or - for stdin.\nadd asks nobody to confirm, so add only people who have agreed.",
  options: OPTIONS,
  async run(flags, [typed, ...operands]) {
    const verb = verbOf("subscribers", { list: [], add: ["component"], remove: [] }, typed, flags);
    if (verb === "list" && operands.length > 0)
      throw new UserError(`perch subscribers list takes no "${operands[0]}". To save it, add: > subscribers.csv`);
    if (verb !== "list" && operands.length === 0)
      throw new UserError(`perch subscribers ${verb} needs an address or a CSV file.`);
    const stack = await openLiveStack(flags);
    if (verb === "list") return list(stack, flags.json);
    return verb === "add" ? add(stack, operands, flags) : remove(stack, operands, flags.json);
  },
});
