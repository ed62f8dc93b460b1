import { acknowledge, MAX_ACK_MESSAGE_LENGTH, MAX_ACK_MINUTES } from "../../model/alerts/acknowledgements";
import { alertKeyOf } from "../../model/alerts/open-alerts";
import { unique } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { listFirst, oneLine } from "../../model/util/text";
import { MINUTE } from "../../model/util/time";
import { CommandFailure, defineCommand, numberFlag, pickByName } from "../command";
import { newId, textArgument } from "../live/arguments";
import { readOpenAlerts, reportAcknowledgement } from "../live/open-alerts";
import { LIVE_OPTIONS, openLiveStack } from "../live/stack";
import { printJson } from "../terminal";

const NAMES_SHOWN = 10;

const listed = (names: readonly string[]): string => listFirst(names, NAMES_SHOWN);

export const command = defineCommand({
  operands: "NAME...",
  about:
    "Stops the reminders and the escalation of the present outage of a monitor, or of a silent agent.\n" +
    "The checks, the page and uptime go on as they are. The recovery is sent, and the next outage alerts as usual.",
  options: {
    minutes: { value: "N", help: `For this long, 1 to ${MAX_ACK_MINUTES}. Until it recovers, unless given.` },
    message: { value: "TEXT", help: "A note for the channels that were told. It is never published." },
    all: { help: "Every alert that is open now, in place of names." },
    ...LIVE_OPTIONS,
  },
  async run(flags, names) {
    if (names.length > 0 === (flags.all ?? false))
      throw new UserError('perch ack takes the names of monitors or agents, or --all. "perch status" lists them.');
    const minutes = numberFlag("minutes", flags.minutes, 1, MAX_ACK_MINUTES);
    const message = textArgument("--message", flags.message && oneLine(flags.message), MAX_ACK_MESSAGE_LENGTH);
    const stack = await openLiveStack(flags);
    pickByName([...stack.plan.monitors, ...(stack.plan.agents ?? [])], names, "monitor", stack.config.source);

    const { outages, nameOf } = await readOpenAlerts(stack);
    const chosen = outages.filter((outage) => flags.all || names.includes(nameOf(outage)));
    const acknowledged = unique(chosen.map(nameOf));
    const withoutAlert = unique(names).filter((name) => !acknowledged.includes(name));
    if (chosen.length === 0) {
      const open = outages.length > 0 ? ` These have one: ${listed(unique(outages.map(nameOf)))}.` : "";
      const subject = flags.all ? "" : ` for ${listed(withoutAlert)}`;
      throw new CommandFailure(`No alert is open${subject}, so there is nothing to acknowledge.${open}`);
    }

    const at = Date.now();
    const until = minutes && at + minutes * MINUTE;
    const acknowledgement = { id: newId(), keys: chosen.map(alertKeyOf), at, until, message };
    await acknowledge(stack.history, acknowledgement, outages);
    const report = reportAcknowledgement(acknowledgement);
    if (withoutAlert.length > 0) console.error(`No alert is open for ${listed(withoutAlert)}.`);
    if (flags.json) return printJson({ acknowledged, ...report });
    console.log(
      `Acknowledged ${listed(acknowledged)}: no reminders or escalation until ${report.until ?? "recovery"}.`,
    );
  },
});
