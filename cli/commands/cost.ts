import { HOURS_IN_MONTH } from "../../lib/cost/assumptions";
import { billFor, type Line } from "../../lib/cost/bill";
import { monthlyPriceOf } from "../../lib/cost/price";
import { usageOf } from "../../lib/cost/usage";
import { unheardOf } from "../../model/advice/routing";
import type { Config } from "../../model/config/config";
import { loadConfig } from "../../model/config/load";
import { alertTimesOf, atMost, type AlertTime } from "../../model/planning/alert-time";
import { CATCH_UP_SECONDS } from "../../model/planning/function-sizes";
import { formatDollars, type Price } from "../../model/util/price";
import { plural } from "../../model/util/text";
import { formatInterval } from "../../model/util/time";
import { CONFIG_OPTION, defineCommand, JSON_OPTION } from "../command";
import { headingRow, paint, printJson, table } from "../terminal";

const NOTES = `
Times are for a server that starts to answer 503. One that hangs adds the timeout of each attempt.
Prices are us-east-1's, for a month of ${HOURS_IN_MONTH} hours. The free tier is shared with the rest of your account.
AWS does not say whether the metrics that Synthetics publishes are billed, so both totals are given.
Left out: CloudFront (free up to 1 TB, and 2 million requests to a private page), email (free up to 1,000),
and a few more S3 writes for each outage.`;

const dollars = ({ withFreeTier, withoutFreeTier }: Price): string[] =>
  [withFreeTier, withoutFreeTier].map(formatDollars);
const row = (line: Line): string[] => [
  line.item,
  line.quantity.toLocaleString("en-US", { maximumFractionDigits: line.quantity < 10 ? 2 : 0 }),
  ...dollars(line),
];
const totalRow = (label: string, price: Price): string[] =>
  [label, "", ...dollars(price)].map((cell) => paint("bold", cell));

const NAMES_SHOWN = 3;

const listed = (names: readonly string[]): string =>
  names.length > NAMES_SHOWN ? plural(names.length, "monitor") : names.join(", ");

function unheardNote(config: Config): string {
  const names = unheardOf(config).map(({ name }) => name);
  return names.length > 0 ? `Nobody is told about ${listed(names)} until you set alert_email or add a channel.\n` : "";
}

/** Undefined when no monitor has an alarm to give up. */
function totalWithoutAlarms(config: Config): Price | undefined {
  if (!config.alarm || !config.monitors.some(({ alarm }) => alarm)) return undefined;
  const monitors = config.monitors.map((monitor) => ({ ...monitor, alarm: false }));
  return monthlyPriceOf({ ...config, monitors });
}

function alarmsNote(total: Price, without: Price | undefined): string {
  const saving = without ? total.withFreeTier - without.withFreeTier : 0;
  if (!without || saving < 0.01) return "";
  return (
    `\nalarm = false would save ${formatDollars(saving)} a month, for a total of ${formatDollars(without.withFreeTier)}. ` +
    "The status Lambda then sends the mail about outages.\n"
  );
}

function escalationNotes({ notifications }: Config): string {
  const notes = notifications.map(({ name, after_minutes: minutes }) =>
    minutes
      ? `Unless someone acknowledges, ${name} hears ${minutes} to ${minutes + CATCH_UP_SECONDS / 60} minutes after the alert.\n`
      : "",
  );
  return notes.join("");
}

function timesTable(times: readonly AlertTime[]): string {
  if (times.length === 0) return "";
  const rows = times.map(({ monitors, intervalSeconds, chatSeconds, mailSeconds }) => [
    listed(monitors),
    formatInterval(intervalSeconds),
    atMost(chatSeconds),
    atMost(mailSeconds),
  ]);
  const heading = headingRow("WORST TIME TO AN ALERT", "EVERY", "IN CHAT", "BY MAIL");
  return `\n${table([heading, ...rows], [1, 2, 3])}\n`;
}

export const command = defineCommand({
  about: "Works from the config alone, and needs no AWS account.",
  options: { ...CONFIG_OPTION, ...JSON_OPTION },
  async run(flags) {
    const { config } = await loadConfig(flags.config);
    const [bill, alertTimes] = [billFor(usageOf(config)), alertTimesOf(config)];
    const withoutAlarms = totalWithoutAlarms(config);
    if (flags.json) return printJson({ ...bill, totalWithoutAlarms: withoutAlarms, alertTimes });
    const rows = [
      headingRow("EACH MONTH", "QUANTITY", "WITH FREE TIER", "WITHOUT"),
      ...bill.lines.map(row),
      totalRow("Total", bill.total),
      ...(bill.syntheticsMetrics.quantity > 0
        ? [[], row(bill.syntheticsMetrics), totalRow("Total if metrics are billed", bill.totalIfMetricsAreBilled)]
        : []),
    ];
    console.log(
      `${table(rows, [1, 2, 3])}\n${alarmsNote(bill.total, withoutAlarms)}${timesTable(alertTimes)}${escalationNotes(config)}${unheardNote(config)}${NOTES}`,
    );
  },
});
