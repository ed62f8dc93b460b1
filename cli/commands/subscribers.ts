import { existsSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { suggestion } from "../../model/config/diagnostics/suggestions";
import { labelOf, readBytes } from "../../model/config/files/read-file";
import { readDocument, updateDocument } from "../../model/storage/document";
import { addressOf, splitMailbox } from "../../model/subscribers/address";
import { choiceResolver, choicesOf, type Choices } from "../../model/subscribers/choices";
import { forgetAddresses } from "../../model/subscribers/leave";
import { ListIsFull, MAX_SUBSCRIBERS, newLinkToken, SUBSCRIBERS, withSubscribers } from "../../model/subscribers/list";
import { compareText, sum, unique } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { plural, truncate } from "../../model/util/text";
import { iso } from "../../model/util/time";
import { defineCommand, type Flags } from "../command";
import { verbOf } from "../live/arguments";
import { LIVE_OPTIONS, openLiveStack, type LiveStack } from "../live/stack";
import { readSubscriberCsv, subscribersCsv, type Row } from "../subscriber-csv";
import { printable, printJson } from "../terminal";

const PROBLEMS_SHOWN = 20;
const ALL = "*";

const OPTIONS = {
  component: {
    value: "NAME",
    multiple: true,
    help: `For add: what they follow, in place of what a file says. "${ALL}" is everything. Repeat it for more.`,
  },
  ...LIVE_OPTIONS,
} as const;

async function rowsOf(operands: readonly string[]): Promise<{ rows: Row[]; others: number }> {
  const read = async (operand: string): Promise<{ rows: Row[]; others: number }> => {
    if (operand === "-") return readSubscriberCsv(await buffer(process.stdin), "stdin");
    if (!operand.includes("@") || existsSync(operand)) return readSubscriberCsv(readBytes(operand), labelOf(operand));
    return { rows: [{ place: "", address: splitMailbox(operand).address, components: "" }], others: 0 };
  };
  const lists = await Promise.all(operands.map(read));
  return { rows: lists.flatMap(({ rows }) => rows), others: sum(lists.map(({ others }) => others)) };
}

/** Reads every row before anything is changed, so that a file is taken whole or not at all. */
function readAll<Result>(rows: readonly Row[], read: (row: Row) => Result): Result[] {
  const problems: string[] = [];
  const results = rows.flatMap((row) => {
    try {
      return [read(row)];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push(printable(row.place + error.message));
      return [];
    }
  });
  if (problems.length === 0) return results;
  const more = problems.length > PROBLEMS_SHOWN ? [`And ${problems.length - PROBLEMS_SHOWN} more.`] : [];
  throw new UserError([...problems.slice(0, PROBLEMS_SHOWN), ...more, "Nothing was changed."].join("\n"));
}

function emailOf({ address }: Row): string {
  const email = addressOf(address);
  if (email) return email;
  throw new UserError(
    `"${truncate(address, 80)}" is not one email address, with only ASCII before the @. Correct or remove it.`,
  );
}

/** Reads names or display names. Nothing at all means everything. */
function componentReader(choices: Choices): (text: string) => string[] | undefined {
  const resolve = choiceResolver(choices);
  const byLabel = new Map([
    ...choices.offered.map(({ name, displayName }) => [displayName.toLowerCase(), name] as const),
    ...[...choices.moved.map(([name]) => name), ...choices.offered.map(({ name }) => name)].map(
      (name) => [name.toLowerCase(), name] as const,
    ),
  ]);
  const find = (label: string): string | undefined => byLabel.get(label.trim().toLowerCase());
  const namesIn = (label: string): string[] => {
    const names = (find(label) ? [label] : label.trim().split(/\s+/)).map(find);
    if (names.every((name) => name !== undefined)) return names;
    const hint = suggestion(label.trim(), byLabel.values());
    throw new UserError(
      `the page has no component "${truncate(label.trim(), 80)}".${hint} To ignore the file's, give --component "${ALL}".`,
    );
  };
  return (text) => {
    if (text === "" || text === ALL || (/^all( components)?$/i.test(text) && !find(text))) return undefined;
    const labels = find(text) ? [text] : text.split(/[,;|\n]/).filter((label) => label.trim());
    return labels.length > 0 ? resolve(labels.flatMap(namesIn)) : undefined;
  };
}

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
  if (given) readAll([{ place: "--component: ", address: "", components: given }], () => componentsIn(given));
  const active = rows.filter(({ isInactive }) => !isInactive);
  const people = readAll(active, (row) => ({
    email: emailOf(row),
    token: newLinkToken(),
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
  const addresses = new Set(readAll((await rowsOf(operands)).rows, emailOf));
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
