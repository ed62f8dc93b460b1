// The mailer, which is called each minute, and at once when someone has filled in the form.
import { setTimeout as sleep } from "node:timers/promises";
import { S3Client } from "@aws-sdk/client-s3";
import { SESv2Client } from "@aws-sdk/client-sesv2";
import { readPlan, sdkTimeouts, setting } from "../model/aws/function-environment";
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import { s3Store } from "../model/storage/s3-store";
import { sendMail } from "./send-mail";
import { sesTransport } from "./ses";

interface LambdaContext {
  awsRequestId: string;
  getRemainingTimeInMillis(): number;
}

const plan = readPlan<SubscriberPlan>(__dirname);
const s3 = new S3Client(sdkTimeouts(7000));
const ses = new SESv2Client({ region: plan.region, maxAttempts: 1, ...sdkTimeouts(10_000) });

export function handler(_event: unknown, context: LambdaContext): Promise<void> {
  return sendMail(plan, {
    history: s3Store(s3, setting("PERCH_HISTORY_BUCKET")),
    site: s3Store(s3, setting("PERCH_SITE_BUCKET")),
    transport: sesTransport(ses, plan.from.address, console),
    pageUrl: setting("PERCH_PAGE_URL"),
    callId: context.awsRequestId,
    now: Date.now,
    sleep,
    remainingMs: () => context.getRemainingTimeInMillis(),
    log: console,
  });
}
