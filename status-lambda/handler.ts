// The entry point of the status Lambda.
import { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { S3Client } from "@aws-sdk/client-s3";
import { PublishCommand, SNSClient } from "@aws-sdk/client-sns";
import { readPlan, sdkTimeouts, setting } from "../model/function-environment";
import { secretReader } from "../model/secrets";
import type { StatusPlan } from "../model/status-plan";
import { cloudWatchMetrics } from "./intake/cloudwatch-metrics";
import { s3Store } from "./storage/s3-store";
import { updateStatus } from "./update";

interface StatusEvent {
  Records?: { s3?: { object?: { key?: string } } }[];
}

const DEFAULT_TIME_MS = 120_000;

function recordKeysOf(event: StatusEvent | undefined): string[] {
  // Keys in a notification are encoded as in a form.
  return (event?.Records ?? []).flatMap(
    ({ s3 }) => new URLSearchParams(`key=${s3?.object?.key ?? ""}`).get("key") || [],
  );
}

export async function handler(event?: StatusEvent, context?: { getRemainingTimeInMillis?(): number }): Promise<void> {
  const end = performance.now() + (context?.getRemainingTimeInMillis?.() ?? DEFAULT_TIME_MS);
  const s3 = new S3Client({ maxAttempts: 4, ...sdkTimeouts(7000) });
  const sns = new SNSClient(sdkTimeouts(5000));
  const cloudWatch = new CloudWatchClient(sdkTimeouts(10_000));
  try {
    await updateStatus(
      readPlan<StatusPlan>(__dirname),
      {
        history: s3Store(s3, setting("PERCH_HISTORY_BUCKET")),
        site: s3Store(s3, setting("PERCH_SITE_BUCKET")),
        pageUrl: setting("PERCH_PAGE_URL"),
        now: () => Date.now(),
        remainingMs: () => end - performance.now(),
        log: console,
        readSecret: secretReader(process.env.AWS_REGION),
        sendEmail: async (Subject, Message) =>
          void (await sns.send(new PublishCommand({ TopicArn: setting("PERCH_TOPIC_ARN"), Subject, Message }))),
        metrics: cloudWatchMetrics(cloudWatch),
      },
      recordKeysOf(event),
    );
  } finally {
    for (const client of [s3, sns, cloudWatch]) client.destroy();
  }
}
