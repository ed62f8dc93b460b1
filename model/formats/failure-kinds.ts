/**
 * Why a check can fail, with the words that the public page uses for it. History stores the letter, so a letter
 * never changes its meaning.
 */
export const FAILURE_KINDS = {
  timeout: { letter: "T", general: "No response in time" },
  refused: { letter: "R", general: "Connection refused" },
  network: { letter: "N", general: "Connection failed" },
  dns: { letter: "D", general: "Name lookup failed" },
  certificate: { letter: "C", general: "Certificate problem" },
  tls: { letter: "H", general: "Secure connection failed" },
  server_error: { letter: "E", general: "Server error" },
  status: { letter: "S", general: "Unexpected response status" },
  redirect: { letter: "L", general: "Redirect problem" },
  malformed: { letter: "M", general: "Unreadable response" },
  content: { letter: "B", general: "Unexpected response" },
  slow: { letter: "W", general: "Response too slow" },
  authentication: { letter: "A", general: "Sign-in failed" },
  dependency: { letter: "P", general: "A service it depends on is down" },
  setup: { letter: "X", general: "The check could not be run" },
  script: { letter: "J", general: "Scripted check failed" },
  late: { letter: "O", general: "No report in time" },
  job: { letter: "F", general: "The job reported a failure" },
  domain: { letter: "G", general: "Domain registration problem" },
  stopped: { letter: "K", general: "Not running" },
} as const;

export type FailureKind = keyof typeof FAILURE_KINDS;
