// The entry point of the status Lambda.
import { S3Client } from "@aws-sdk/client-s3";
import { isDeployEvent, retryWhileDenied } from "../model/aws/deploy-event";
import { readPlan, sdkTimeouts, setting } from "../model/aws/function-environment";
import type { SecretReader } from "../model/aws/secrets";
import type { StatusPlan } from "../model/planning/status-plan";
import { s3Store } from "../model/storage/s3-store";
import type { StatusServices } from "./services";
import { updateStatus } from "./update";

interface StatusEvent {
  Records?: { s3?: { object?: { key?: string } } }[];
}

const DEFAULT_TIME_MS = 120_000;
/** A deploy calls the function right after changing its role, which IAM takes a while to spread. */
const NEW_POLICY_WAIT_MS = 60_000;

function recordKeysOf(event: StatusEvent | undefined): string[] {
  // S3 URL-encodes the keys in a notification, with + for a space.
  return (event?.Records ?? []).flatMap(
    ({ s3 }) => new URLSearchParams(`key=${s3?.object?.key ?? ""}`).get("key") || [],
  );
}

function lazyServices(): Pick<StatusServices, "readSecret" | "sendEmail" | "metrics"> {
  const load = (): Promise<typeof import("./lazy-services")> => import("./lazy-services");
  let reader: SecretReader | undefined;
  return {
    async readSecret(reference) {
      const { secretReader } = await load();
      reader ??= secretReader(process.env.AWS_REGION);
      return reader(reference);
    },
    sendEmail: async (...given) => (await load()).sendEmail(...given),
    metrics: {
      stepHistory: async (...given) => (await load()).stepHistory(...given),
      canaryRuns: async (...given) => (await load()).canaryRuns(...given),
      failedRuns: async (...given) => (await load()).failedRuns(...given),
    },
  };
}

export async function handler(event?: StatusEvent, context?: { getRemainingTimeInMillis?(): number }): Promise<void> {
  const end = performance.now() + (context?.getRemainingTimeInMillis?.() ?? DEFAULT_TIME_MS);
  const s3 = new S3Client({ maxAttempts: 4, ...sdkTimeouts(7000) });
  try {
    const update = (): Promise<void> =>
      updateStatus(
        readPlan<StatusPlan>(__dirname),
        {
          history: s3Store(s3, setting("PERCH_HISTORY_BUCKET")),
          site: s3Store(s3, setting("PERCH_SITE_BUCKET")),
          pageUrl: setting("PERCH_PAGE_URL"),
          apiUrl: process.env.PERCH_PING_URL,
          now: () => Date.now(),
          remainingMs: () => end - performance.now(),
          log: console,
          ...lazyServices(),
        },
        recordKeysOf(event),
      );
    await retryWhileDenied(isDeployEvent(event) ? NEW_POLICY_WAIT_MS : 0, update);
  } finally {
    s3.destroy();
  }
}
