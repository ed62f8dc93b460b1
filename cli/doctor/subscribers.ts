import type { SESv2Client } from "@aws-sdk/client-sesv2";
import { planSubscribers } from "../../model/planning/subscriber-plan";
import { readDocument } from "../../model/storage/document";
import { SUBSCRIBERS } from "../../model/subscribers/list";
import { MAILER_STATE } from "../../model/subscribers/mailer-state";
import { rethrow } from "../../model/util/errors";
import { plural } from "../../model/util/text";
import { clientOptions } from "../aws/client-options";
import { callAws, isNotFound } from "../aws/errors";
import { openHistory } from "../aws/history";
import { CommandFailure } from "../command";
import { printable } from "../terminal";
import { fail, type Check } from "./check";

/** SES takes the address itself, its domain, or any domain above that. */
async function isVerified(client: SESv2Client, address: string): Promise<boolean> {
  const { GetEmailIdentityCommand } = await import("@aws-sdk/client-sesv2");
  const labels = address.replace(/.*@/, "").split(".");
  for (const EmailIdentity of [address, ...labels.slice(0, -1).map((_, index) => labels.slice(index).join("."))]) {
    const identity = await callAws("ses:GetEmailIdentity", `the identity ${EmailIdentity}`, () =>
      client
        .send(new GetEmailIdentityCommand({ EmailIdentity }))
        .catch((error: unknown) => (isNotFound(error) ? undefined : rethrow(error))),
    );
    if (identity?.VerifiedForSendingStatus) return true;
  }
  return false;
}

export const subscriberMail: Check = async (deployment) => {
  const plan = planSubscribers(deployment.config);
  if (!plan) return undefined;
  const { from, region = deployment.homeRegion } = plan;
  const { SESv2Client, GetAccountCommand } = await import("@aws-sdk/client-sesv2");
  const client = new SESv2Client(clientOptions(region));
  const verified = await isVerified(client, from.address);
  const account = await callAws("ses:GetAccount", `SES in ${region}`, () => client.send(new GetAccountCommand()));
  // A new account has the first two at once, and each takes a while to mend.
  const problems = [
    !verified &&
      `The sender ${from.address} is not verified in ${region}. Verify its domain in SES, or set status_page.subscribers.region.`,
    !account.ProductionAccessEnabled &&
      `SES is in the sandbox in ${region}, so only verified addresses get mail. Request production access in the SES console.`,
    account.SendingEnabled === false && `SES has paused sending in ${region}. Its console says why.`,
  ].filter(Boolean);
  if (problems.length > 0) throw new CommandFailure(problems.join("\n"));

  const { store } = await openHistory(deployment);
  const [{ subscribers }, { problem }] = [
    await readDocument(store, SUBSCRIBERS),
    await readDocument(store, MAILER_STATE),
  ];
  const count = plural(subscribers.length, "subscriber");
  const { Max24HourSend: quota = -1, MaxSendRate: rate } = account.SendQuota ?? {};
  // -1 stands for no limit.
  if (quota >= 0 && quota < subscribers.length)
    fail(`SES allows ${quota} mails a day in ${region}, and there are ${count}`, "Ask for a higher sending quota.");
  if (problem)
    fail(`Mail to subscribers has stopped: ${printable(problem)}`, "It is tried again each minute, for a day.");
  return `${count}, from ${from.address}, at up to ${rate} a second`;
};
