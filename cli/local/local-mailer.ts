// The real mailer, with a folder of .eml files in place of SES.
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sendMail } from "../../mail-lambda/send-mail";
import type { MailServices, Transport } from "../../mail-lambda/services";
import type { SubscriberPlan } from "../../model/planning/subscriber-plan";
import { messageOf } from "../../model/util/errors";
import { iso, MINUTE } from "../../model/util/time";
import { folderStore } from "./folder-store";

const MAILS_A_SECOND = 200;

export class LocalMailer {
  readonly folder: string;
  private readonly transport: Transport;
  private isBusy = false;

  constructor(
    dataFolder: string,
    private readonly stores: Pick<MailServices, "history" | "site">,
  ) {
    this.folder = join(dataFolder, "mail");
    const files = folderStore(this.folder, join(dataFolder, "scratch", "mail"));
    const newName = (): string => `${iso(Date.now()).replace(/[:.]/g, "-")}-${randomBytes(4).toString("hex")}.eml`;
    this.transport = {
      rate: async () => MAILS_A_SECOND,
      send: async (_to, mime) => void (await files.put(newName(), mime)),
    };
  }

  /** Stands in for the schedule. Nobody waits for the call. */
  wake(plan: SubscriberPlan, pageUrl: string): void {
    if (this.isBusy) return;
    this.isBusy = true;
    // With one id for every call, a restart need not wait for the lease of the process before it.
    const call = { callId: "dev", pageUrl, now: Date.now, sleep, remainingMs: () => Infinity, log: console };
    void sendMail(plan, { ...this.stores, transport: this.transport, ...call })
      .catch((error: unknown) => {
        console.error(messageOf(error));
        return sleep(MINUTE);
      })
      .finally(() => (this.isBusy = false));
  }
}
