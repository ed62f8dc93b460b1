import type { SecretReference } from "../monitors/references";
import {
  SECRET_READ_MS,
  SecretStoreUnavailable,
  standInName,
  withStandIns,
  type Environment,
} from "../monitors/secret-store";
import { entryOf } from "../util/collections";
import { codeOrNameOf, isTransientAwsError } from "../util/errors";
import { sdkTimeouts } from "./function-environment";

/** Gives the value of a reference such as `AWS_SSM:/app/token`. Its errors never hold a value. `fresh` reads it anew. */
export type SecretReader = (reference: string, options?: { fresh: boolean }) => Promise<string>;

const REQUEST_TIMEOUT_MS = 3500;

async function fetchSecret(
  { store, id }: SecretReference,
  homeRegion: string | undefined,
  abortSignal: AbortSignal,
): Promise<string> {
  const region = id.startsWith("arn:") ? id.split(":")[3] : homeRegion;
  const options = { region, maxAttempts: 5, ...sdkTimeouts(REQUEST_TIMEOUT_MS) };
  if (store === "AWS_SSM") {
    const { SSMClient, GetParameterCommand } = await import("@aws-sdk/client-ssm");
    const client = new SSMClient(options);
    const command = new GetParameterCommand({ Name: id, WithDecryption: true });
    const { Parameter } = await client.send(command, { abortSignal }).finally(() => client.destroy());
    return Parameter?.Value ?? "";
  }
  const { SecretsManagerClient, GetSecretValueCommand } = await import("@aws-sdk/client-secrets-manager");
  const client = new SecretsManagerClient(options);
  const command = new GetSecretValueCommand({ SecretId: id });
  const secret = await client.send(command, { abortSignal }).finally(() => client.destroy());
  return secret.SecretString ?? Buffer.from(secret.SecretBinary ?? []).toString();
}

/** The last value read of each secret, used when AWS fails transiently so that no endpoint is reported down for it. */
const lastRead = new Map<string, string>();

async function fetchWithFallback(
  secret: SecretReference,
  region: string | undefined,
  signal: AbortSignal,
): Promise<string> {
  const key = `${region} ${secret.store}:${secret.id}`;
  try {
    const value = await fetchSecret(secret, region, signal);
    lastRead.set(key, value);
    return value;
  } catch (error) {
    // A secret that was deleted or forbidden must not be served from this cache.
    if (!isTransientAwsError(error)) lastRead.delete(key);
    const value = lastRead.get(key);
    if (value === undefined) throw error;
    return value;
  }
}

/**
 * Reads each secret once, and all of them within SECRET_READ_MS of the first. Make a reader for each run, so that a
 * rotated secret is seen.
 */
export function secretReader(region: string | undefined, environment: Environment = process.env): SecretReader {
  const fetched = new Map<string, Promise<string>>();
  let signal: AbortSignal | undefined;

  const fetchOnce = (secret: SecretReference): Promise<string> =>
    entryOf(fetched, `${secret.store}:${secret.id}`, () =>
      fetchWithFallback(secret, region, (signal ??= AbortSignal.timeout(SECRET_READ_MS))).catch((error: unknown) => {
        const hint = environment.AWS_LAMBDA_FUNCTION_NAME ? "" : `; set ${standInName(secret)} to stand in for it`;
        const message = `secret ${secret.id} could not be read (${codeOrNameOf(error)})${hint}`;
        throw isTransientAwsError(error) ? new SecretStoreUnavailable(message) : new Error(message);
      }),
    );

  const read = withStandIns(environment, fetchOnce);
  return (reference, options) => (options?.fresh ? secretReader(region, environment)(reference) : read(reference));
}
