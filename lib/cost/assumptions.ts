export const HOURS_IN_MONTH = 730;
export const SECONDS_IN_MONTH = HOURS_IN_MONTH * 3600;
export const DAYS_IN_MONTH = HOURS_IN_MONTH / 24;

/** What only AWS could tell. docs/cost-and-performance.md lists the main ones. */
export const ASSUMED = {
  checkSeconds: 1,
  syntheticsStartSeconds: 10,
  /** How long the status Lambda waits for one request to S3. */
  s3RequestSeconds: 0.025,
  /** With the start of a new process, since most jobs report too seldom to find one warm. */
  pingSeconds: 2,
  /** An agent calls often enough to find the process warm. */
  agentCallSeconds: 0.3,
  idleMailerSeconds: 0.2,
  /** In a month: ten updates to a hundred people, say. */
  subscriberMails: 1000,
  scriptSeconds: 30,
  cronIntervalSeconds: 3600,
  artifactsPerRun: 4,
  artifactsPerScriptRun: 12,
  artifactBytes: 30_000,
  scriptArtifactBytes: 1_000_000,
  logBytesPerRun: 4000,
  logBytesPerStep: 500,
  logBytesPerUpdate: 400,
  recordBytesPerMonitor: 80,
};
