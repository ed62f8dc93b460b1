import type { FailureKind } from "../../model/formats/failure-kinds";
import { codeOf, messageOf, nameOf } from "../../model/util/errors";
import { CHECK_FIREWALL } from "../attempt/activities";
import { OutOfTime } from "../attempt/attempt";
import { CannotCheck, CheckFailure } from "../attempt/verdict";
import { tlsFailure } from "./tls-failure";

type Wording = [kind: FailureKind, summary: string, nextStep: string];

const RESET: Wording = [
  "network",
  "the connection was reset or closed before an answer",
  "Check the server's log for a crash or a restart, and any firewall or load balancer in front of it.",
];
const NO_ROUTE: Wording = [
  "network",
  "there is no route to the host's network",
  "Check the route from where the check runs. On AWS, IPv6 needs canary.vpc with ipv6 = true.",
];
const HOST_UNREACHABLE: Wording = [
  "network",
  "the host cannot be reached",
  "Check that it is running, and that its DNS record and its firewall are right.",
];
const BLOCKED: Wording = ["network", "the machine that runs the check forbade the connection", "Check its firewall."];
const NO_SUCH_HOST: Wording = ["dns", "no such host name in DNS", "Check the spelling, and the domain's records."];

/** Each of these may be temporary, and so is retried. */
const SOCKET_ERRORS: Record<string, Wording> = {
  ECONNREFUSED: ["refused", "connection refused", "Check that the service is running and listens on this port."],
  ECONNRESET: RESET,
  ECONNABORTED: RESET,
  EPIPE: RESET,
  ETIMEDOUT: ["timeout", "the connection timed out", CHECK_FIREWALL],
  ENETUNREACH: NO_ROUTE,
  ENETDOWN: NO_ROUTE,
  EADDRNOTAVAIL: NO_ROUTE,
  EAFNOSUPPORT: NO_ROUTE,
  EHOSTUNREACH: HOST_UNREACHABLE,
  EHOSTDOWN: HOST_UNREACHABLE,
  EACCES: BLOCKED,
  EPERM: BLOCKED,
  ENOTFOUND: NO_SUCH_HOST,
  EAI_AGAIN: NO_SUCH_HOST,
};

const BUGS = ["TypeError", "RangeError", "ReferenceError"];
const OUT_OF_RESOURCES = ["EMFILE", "ENFILE", "ENOBUFS", "ENOMEM"];

const transientFailure = ([kind, summary, nextStep]: Wording, observed?: string): CheckFailure =>
  new CheckFailure(kind, summary, { transient: true, nextStep, observed });

export const noSuchHost = (host: string): CheckFailure => transientFailure(NO_SUCH_HOST, host);

/** Turns an error from a socket or a TLS handshake into a CheckFailure. */
export function networkFailure(error: unknown): Error {
  if (error instanceof CheckFailure || error instanceof OutOfTime) return error;
  if (error instanceof CannotCheck || BUGS.includes(nameOf(error))) return error as Error;
  const code = codeOf(error);
  const wording = SOCKET_ERRORS[code];
  if (wording) return transientFailure(wording);
  if (OUT_OF_RESOURCES.includes(code))
    return new CannotCheck("the runner has run out of sockets or memory", {
      code,
      transient: true,
      nextStep: "Lower concurrency.",
    });
  const nextStep = "Check the network between the machine that runs the check and the host.";
  return tlsFailure(error) ?? transientFailure(["network", "the connection failed", nextStep], messageOf(error));
}
