import type { Config } from "../config/config";
import type { Language } from "../languages";
import { addressOf, splitMailbox } from "../subscribers/address";
import { choicesOf, type Choices } from "../subscribers/choices";
import { planStatus } from "./status-plan";

/** All that the mailer and the form's function know. It travels in their zips as plan.json. */
export interface SubscriberPlan {
  title: string;
  language: Language;
  from: { name: string; address: string };
  /** SES's, when that is not the home region. */
  region?: string;
  outagesAfterMinutes?: number;
  confirmationsPerDay: number;
  choices: Choices;
}

export function planSubscribers(config: Config): SubscriberPlan | undefined {
  if (!config.subscribers) return undefined;
  const { from, region, outages_after_minutes, confirmations_per_day } = config.subscribers;
  const { title, language } = config.status_page;
  const { name = title, address } = splitMailbox(from);
  return {
    title,
    language,
    // SES tells identities apart by the case of the part before the @.
    from: { name, address: address.trim().replace(/@.*/, addressOf(address)?.replace(/.*@/, "@") ?? "") },
    region,
    outagesAfterMinutes: outages_after_minutes,
    confirmationsPerDay: confirmations_per_day,
    choices: choicesOf(planStatus(config, [])),
  };
}
