import { GetAccountCommand, SendEmailCommand, type SESv2Client } from "@aws-sdk/client-sesv2";
import { messageOf, nameOf } from "../model/util/errors";
import { RecipientRefused, type Transport } from "./services";

/** The sandbox's, which every account allows. */
const LOWEST_RATE = 1;
/** A small function cannot compose and sign many more than this. */
const HIGHEST_RATE = 50;

/** SES rejects a mail for an unverified sender as it does for a recipient in the sandbox, and names the one that it means. */
function isAboutRecipient(error: unknown, sender: string): boolean {
  const named = messageOf(error)
    .toLowerCase()
    .split(/[\s,<>]+/);
  return ["MessageRejected", "BadRequestException"].includes(nameOf(error)) && !named.includes(sender.toLowerCase());
}

/** Give the client one attempt: the SDK's own retries would not keep to the rate. */
export function sesTransport(client: SESv2Client, sender: string, log: Pick<Console, "error">): Transport {
  return {
    async rate() {
      const account = await client.send(new GetAccountCommand()).catch((error: unknown) => {
        log.error(`SES did not give its rate (${nameOf(error)}), so this call sends one mail a second.`);
      });
      return Math.min(HIGHEST_RATE, Math.max(LOWEST_RATE, account?.SendQuota?.MaxSendRate ?? 0));
    },
    async send(to, mime) {
      const command = new SendEmailCommand({ Destination: { ToAddresses: [to] }, Content: { Raw: { Data: mime } } });
      await client.send(command).catch((error: unknown) => {
        throw isAboutRecipient(error, sender) ? new RecipientRefused(messageOf(error)) : error;
      });
    },
  };
}
