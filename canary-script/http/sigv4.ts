import type { AuthenticationOf } from "../../model/schema/authentication";
import { codeOrNameOf, isTransientAwsError } from "../../model/util/errors";
import { MINUTE } from "../../model/util/time";
import type { Attempt } from "../attempt/attempt";
import type { HttpContext } from "./context";
import { CheckFailure } from "../attempt/verdict";
import { CredentialCache, type Expiring } from "./credential-cache";
import type { Credentials } from "./credentials";

interface RoleKeys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken: string;
}

const sessions = new CredentialCache<RoleKeys>();

async function assumeRole(
  { role_arn, region }: AuthenticationOf<"SIGV4">,
  attempt: Attempt,
): Promise<Expiring<RoleKeys>> {
  const { STSClient, AssumeRoleCommand } = await attempt.untimed(() => import("@aws-sdk/client-sts"));
  attempt.enter("assuming the role", "authentication");
  const client = new STSClient({ region });
  attempt.onEnd(() => client.destroy());
  const command = new AssumeRoleCommand({ RoleArn: role_arn, RoleSessionName: "perch", DurationSeconds: 3600 });
  const { Credentials: issued } = await client.send(command).catch((error: unknown) => {
    throw new CheckFailure("authentication", `the role could not be assumed (${codeOrNameOf(error)})`, {
      transient: isTransientAwsError(error),
      nextStep: "Check role_arn, and that the role trusts the one that runs the check.",
    });
  });
  const {
    AccessKeyId: accessKeyId = "",
    SecretAccessKey: secretAccessKey = "",
    SessionToken: sessionToken = "",
    Expiration,
  } = issued ?? {};
  return {
    value: { accessKeyId, secretAccessKey, sessionToken },
    expiresAt: (Expiration?.getTime() ?? 0) - 10 * MINUTE,
  };
}

export async function sigV4Credentials(signing: AuthenticationOf<"SIGV4">, context: HttpContext): Promise<Credentials> {
  const [{ value: keys, invalidate }, { SignatureV4 }, { Sha256 }] = await context.withOwnDeadline((attempt) =>
    Promise.all([
      sessions.get(signing.role_arn, () => attempt.race(assumeRole(signing, attempt))),
      import("@smithy/signature-v4"),
      import("@aws-crypto/sha256-js"),
    ]),
  );
  context.mask.add(keys.sessionToken);
  const { service, region } = signing;
  // S3 alone signs the path as it is sent. Every other service encodes it a second time.
  const signer = new SignatureV4({
    service,
    region,
    credentials: keys,
    sha256: Sha256,
    uriEscapePath: service !== "s3",
  });
  return {
    invalidate,
    async headersFor({ url, method, headers, body }) {
      const query = Object.fromEntries([...url.searchParams.keys()].map((key) => [key, url.searchParams.getAll(key)]));
      const amazonHeaders = headers.without((name) => !name.startsWith("x-amz-") && name !== "content-type").toObject();
      const unsigned = { ...amazonHeaders, host: headers.get("host") ?? url.host };
      return (
        await signer.sign({
          method,
          protocol: url.protocol,
          hostname: url.hostname,
          path: url.pathname,
          query,
          headers: unsigned,
          body,
        })
      ).headers;
    },
  };
}
