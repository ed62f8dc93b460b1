import type { Config } from "../../model/config/config";
import { formatDollars } from "../../model/util/price";
import { monthlyPriceOf } from "./price";

const WORTH_SAYING_DOLLARS = 5;

const dollarsFor = (config: Config): number => monthlyPriceOf(config).withFreeTier;

export function runnerAdvice(config: Config): string[] {
  if (config.runner === "lambda") return [];
  const [now, inLambda] = [dollarsFor(config), dollarsFor({ ...config, runner: "lambda", step_mode: "auto" })];
  if (now - inLambda <= WORTH_SAYING_DOLLARS) return [];
  return [
    `${config.source}: runner = "lambda" would save about ${formatDollars(now - inLambda)} a month, from ${formatDollars(now)} ` +
      `to ${formatDollars(inLambda)}. It runs the same checks, without the Synthetics console.`,
  ];
}
