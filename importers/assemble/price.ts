// Makes the choices that decide the bill: the runner, and whether each monitor has an alarm.
import type { Config } from "../../model/config/config";
import { collecting } from "../../model/config/diagnostics/problems";
import { formatDollars, type Price } from "../../model/util/price";
import type { Conversion, Keys } from "../common/draft";
import { configOf } from "./validation";

/** What a change must save each month, in dollars, before Synthetics or the alarms are given up for it. */
const WORTH_A_CHANGE = 5;

type Values = Keys & { monitors: Keys[] };

/** For a month. Throws a ConfigError for a config that cannot be planned. */
export type PriceOf = (config: Config) => Price;

export interface PricedConfig {
  values: Values;
  price: Price;
}

const priced = (values: Values, priceOf: PriceOf): PricedConfig => ({ values, price: priceOf(configOf(values)) });
const savingOf = (before: PricedConfig, after: PricedConfig): number =>
  before.price.withFreeTier - after.price.withFreeTier;

function withCheapestRunner(values: Values, onSynthetics: boolean, priceOf: PriceOf): PricedConfig {
  const lambda = priced({ runner: "lambda", ...values }, priceOf);
  // Timeouts that fit a Lambda's run may not fit a canary's, which keeps more time in reserve.
  const synthetics = collecting([], () => priced({ runner: "synthetics", ...values }, priceOf));
  return synthetics && savingOf(synthetics, lambda) < (onSynthetics ? WORTH_A_CHANGE : 0) ? synthetics : lambda;
}

export function cheapestForm(
  values: Values,
  { onSynthetics = false, notes }: Conversion,
  priceOf: PriceOf,
): PricedConfig {
  const withAlarms = withCheapestRunner(values, onSynthetics, priceOf);
  // Someone who comes from Synthetics had these alarms before, and may rely on them.
  if (onSynthetics) return withAlarms;
  const monitors = values.monitors.map((monitor) => ({ ...monitor, alarm: false }));
  const withoutAlarms = withCheapestRunner({ ...values, monitors }, false, priceOf);
  const saving = savingOf(withAlarms, withoutAlarms);
  if (saving < WORTH_A_CHANGE) return withAlarms;
  notes.add(
    "differs",
    `To save ${formatDollars(saving)} a month, every monitor has alarm = false. The status Lambda still sends each alert, by email too.`,
  );
  return withoutAlarms;
}
