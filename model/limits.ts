const KIB = 1024;
const MIB = 1024 * KIB;

/** Perch's own limits. docs/configuration.md lists them for users. */
export const LIMITS = {
  configBytes: 16 * MIB,
  configDepth: 32,
  monitors: 20_000,
  monitorsPerCanary: 1000,
  agents: 50,
  monitorsPerAgent: 1000,
  /** By all agents together. The status Lambda holds two days of results in memory. */
  agentChecksPerMinute: 10_000,
  logoBytes: 256 * KIB,
  /** A response body, after decompression. */
  bodyBytes: 16 * MIB,
  headerBytes: 256 * KIB,
  tcpResponseBytes: MIB,
  redirects: 20,
  jsonDepth: 256,
  /** Objects and arrays in one response: each costs far more heap than its two bytes of text. */
  jsonContainers: 1_500_000,
  /** The matches of a JSONPath that can have several, and the items of any one array or object in its body. */
  jsonPathValues: 500_000,
  jsonPathMs: 5000,
} as const;

export const mebibytes = (bytes: number): string => `${bytes / MIB} MiB`;

/** The lowest and highest value of the keys that the importers must also fit values into. */
export const RANGES = {
  after_minutes: [1, 10_080],
  alarm_after_failures: [1, 24],
  confirm_after_seconds: [5, 300],
  degraded_after_ms: [1, 300_000],
  grace_minutes: [1, 31 * 24 * 60],
  interval_minutes: [1, 60],
  interval_seconds: [10, 59],
  max_redirects: [0, LIMITS.redirects],
  period_minutes: [1, 366 * 24 * 60],
  recover_after_passes: [1, 10],
  remind_every_minutes: [1, 10_080],
  retries: [0, 5],
  timeout_ms: [100, 300_000],
} as const;
