// What an attempt can be waiting for. Each name completes "timed out after N ms ...".
import type { Phase } from "../../model/formats/attempt-trace";

interface ActivityFacts {
  /** The column of the trace that its time goes in. */
  phase: Phase;
  /** What to do when the deadline passes during it. */
  nextStep: string;
  /** It waits for the runner's own resolver, which may be what is broken. */
  asksResolver?: boolean;
}

export const CHECK_FIREWALL = "Check that the host is running and that its firewall allows the port.";

const AWAITING_SERVER: ActivityFacts = {
  phase: "wait",
  nextStep: "Check the server's load and its log, or raise timeout_ms.",
};
const AWAITING_PROTOCOL: ActivityFacts = {
  phase: "wait",
  nextStep: "Check that the port serves the protocol named in starttls.",
};

const AWAITING_RESOLVER: ActivityFacts = {
  phase: "wait",
  nextStep: "Check that the domain's nameservers answer.",
  asksResolver: true,
};

const ACTIVITIES = {
  starting: { phase: "wait", nextStep: "Raise timeout_ms." },
  "assuming the role": { phase: "wait", nextStep: "Check that AWS STS can be reached from where the check runs." },
  "looking up the name in DNS": { ...AWAITING_RESOLVER, phase: "dns" },
  "waiting for the nameserver of this machine": AWAITING_RESOLVER,
  "waiting for the nameserver": {
    phase: "wait",
    nextStep: "Check that it is running and that its firewall allows the port.",
  },
  connecting: { phase: "connect", nextStep: CHECK_FIREWALL },
  "waiting for the proxy to connect": { phase: "connect", nextStep: "Check that the proxy can reach the endpoint." },
  "asking the server to start TLS": AWAITING_PROTOCOL,
  "waiting for the server's handshake": {
    phase: "wait",
    nextStep: "Check the server's load, and that port, protocol and tls fit it.",
  },
  "waiting for an echo reply": { phase: "wait", nextStep: "Check that the host is running and answers pings." },
  "in the TLS handshake": {
    phase: "tls",
    nextStep: "Check that the port serves TLS, and the server's load.",
  },
  sending: AWAITING_SERVER,
  "waiting for a response": AWAITING_SERVER,
  "waiting for a message": AWAITING_SERVER,
  "waiting for the response to end": AWAITING_SERVER,
  "reading the body": {
    phase: "body",
    nextStep: "Raise timeout_ms for a slow page. For a stream without end, check only its status.",
  },
  "matching a regex that backtracks too much": { phase: "wait", nextStep: "Simplify the regex." },
} satisfies Record<string, ActivityFacts>;

export type Activity = keyof typeof ACTIVITIES | `waiting for the ${string} greeting`;

export function factsOf(activity: Activity): ActivityFacts {
  return activity in ACTIVITIES ? ACTIVITIES[activity as keyof typeof ACTIVITIES] : AWAITING_PROTOCOL;
}
