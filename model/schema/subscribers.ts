import * as z from "zod";
import { addressOf, splitMailbox } from "../subscribers/address";
import { MAX_SUBSCRIBERS } from "../subscribers/list";
import { checked, deployableRegion, integer, label } from "./fields";

export const subscribers = z.strictObject({
  from: checked(
    (typed) =>
      addressOf(splitMailbox(typed).address)
        ? undefined
        : 'write one address, such as "status@example.com" or "Example <status@example.com>"',
    label(320),
  ).describe("The sender, verified in SES. Its name is the page's title, unless given."),
  region: deployableRegion.optional().describe("Where it is verified, if not in `aws_region`."),
  outages_after_minutes: integer(0, 1440).optional().describe("Also mail about an outage that has lasted this long."),
  confirmations_per_day: integer(1, MAX_SUBSCRIBERS).default(100).describe("A cap on confirmation mails."),
});

export type SubscriberSettings = z.infer<typeof subscribers>;
