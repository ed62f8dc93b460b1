// What subscribers add in a month: a mailer that mostly finds nothing to do, and an assumed number of mails.
import type { Config } from "../../model/config/config";
import { MAILER } from "../../model/planning/function-sizes";
import { ASSUMED, SECONDS_IN_MONTH } from "./assumptions";

/** Its own state, status.json, history.json and the form's requests. */
export const READS_OF_IDLE_MAILER = 4;

export function subscriberUsage({ subscribers }: Config): Record<"calls" | "gbSeconds" | "s3Reads" | "mails", number> {
  const calls = subscribers ? SECONDS_IN_MONTH / MAILER.everySeconds : 0;
  return {
    calls,
    gbSeconds: (calls * ASSUMED.idleMailerSeconds * MAILER.memoryMb) / 1024,
    s3Reads: calls * READS_OF_IDLE_MAILER,
    mails: subscribers ? ASSUMED.subscriberMails : 0,
  };
}
