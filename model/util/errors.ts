/** An error that the user can fix. It is shown as its message alone, without a stack trace. */
export class UserError extends Error {
  override name = "UserError";
}

export function messageOf(error: unknown): string {
  return (error as Partial<Error> | undefined)?.message || codeOf(error) || String(error);
}

/** Node's code for a system, DNS, TLS or parser error, or "". */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : "";
}

/** The AWS SDK names an error after the service's error code. */
export function nameOf(error: unknown): string {
  return (error as Partial<Error> | undefined)?.name ?? "Error";
}

/** Names an error without its message, which may quote a URL or a secret. */
export function codeOrNameOf(error: unknown): string {
  return codeOf(error) || nameOf(error);
}

/** The HTTP status that an AWS call failed with, if it got an answer. */
export function awsStatusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

/** True for a network error, a timeout, throttling or a 5xx. False when AWS rejected the request itself. */
export function isTransientAwsError(error: unknown): boolean {
  const unanswered = codeOf(error) !== "" || ["AbortError", "TimeoutError"].includes(nameOf(error));
  return unanswered || (awsStatusOf(error) ?? 0) >= 500 || nameOf(error).startsWith("Throttling");
}

export function rethrow(error: unknown): never {
  throw error;
}
