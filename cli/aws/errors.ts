import { groupBy, unique } from "../../model/util/collections";
import { codeOf, messageOf, nameOf, UserError, awsStatusOf } from "../../model/util/errors";
import { listFirst } from "../../model/util/text";
import { CommandFailure } from "../command";
import { printable } from "../terminal";

const BAD_CREDENTIALS =
  /ExpiredToken|InvalidClientTokenId|UnrecognizedClient|InvalidAccessKeyId|Signature|TokenProviderError/;

export const isNotFound = (error: unknown): boolean => awsStatusOf(error) === 404 || /NotFound/.test(nameOf(error));

class PermissionDenied extends CommandFailure {
  constructor(
    readonly action: string,
    readonly subject: string,
  ) {
    super(`Your AWS identity lacks the permission ${action} for ${subject}. Grant it, or give --profile.`);
  }
}

function explain(error: unknown, action: string, subject: string): string | PermissionDenied {
  const name = nameOf(error);
  const profile = process.env.AWS_PROFILE ? ` for the profile "${process.env.AWS_PROFILE}"` : "";
  if (name === "CredentialsProviderError")
    return `No AWS credentials were found${profile}. Run "aws configure" or "aws sso login", or give --profile.`;
  if (BAD_CREDENTIALS.test(name))
    return `AWS did not accept your credentials${profile} (${name}). Sign in again, or give --profile.`;
  // EventBridge and CloudWatch Logs deny access with a 400, not a 403.
  if (awsStatusOf(error) === 403 || /AccessDenied|AuthorizationError/.test(name))
    return new PermissionDenied(action, subject);
  if (isNotFound(error)) return `AWS does not have ${subject}. Deploy it first, or check the account and --region.`;
  if (awsStatusOf(error) === undefined && (codeOf(error) || /Timeout|Abort/.test(name)))
    return `AWS could not be reached for ${action} (${codeOf(error) || name}). Check the network and the region.`;
  return `${action} failed for ${subject}: ${printable(messageOf(error))}`;
}

/** Runs AWS calls, and turns their failure into one line. `action` is the IAM action that they need. */
export async function callAws<T>(action: string, subject: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    const explained = explain(error, action, subject);
    throw explained instanceof PermissionDenied ? explained : new CommandFailure(explained);
  }
}

/** One line for each cause, however many canaries it affected. */
export function distinctCauses(failures: readonly Error[]): string[] {
  const causes = groupBy(failures, (failure) =>
    failure instanceof PermissionDenied ? failure.action : failure.message,
  );
  return [...causes].map(([cause, group]) => {
    const subjects = unique(group.flatMap((failure) => (failure instanceof PermissionDenied ? failure.subject : [])));
    return subjects.length === 0 ? cause : new PermissionDenied(cause, listFirst(subjects, 1)).message;
  });
}
