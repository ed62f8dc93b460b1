import type { Command } from "../command";

/** Each is loaded only when it is run. */
export const COMMANDS: Record<string, { summary: string; load: () => Promise<{ command: Command }> }> = {
  init: { summary: "Start a project in this folder.", load: () => import("./init") },
  import: { summary: "Move in from Uptime Kuma, Gatus, Upptime and others.", load: () => import("./import") },
  check: { summary: "Check the monitors once, from this machine.", load: () => import("./check") },
  dev: { summary: "Run the checks and the status page on this machine.", load: () => import("./dev") },
  cost: { summary: "Estimate the monthly AWS bill.", load: () => import("./cost") },
  password: { summary: "Make a password for a private status page.", load: () => import("./password") },
  build: {
    summary: "Install scripts' dependencies and build every function, without deploying.",
    load: () => import("./build"),
  },
  synth: { summary: "Write the Terraform stack to cdktf.out.", load: () => import("./synth") },
  policy: { summary: "Print the IAM policy that a deployer or an operator needs.", load: () => import("./policy") },
  diff: { summary: "Show what a deploy would change.", load: () => import("./diff") },
  deploy: { summary: "Create or update the stack with terraform or tofu.", load: () => import("./deploy") },
  destroy: { summary: "Remove the stack.", load: () => import("./destroy") },
  start: { summary: "Start canaries.", load: () => import("./start") },
  stop: { summary: "Stop canaries, without setting off an alarm.", load: () => import("./stop") },
  status: { summary: "Show every monitor, with its warnings and latest failure.", load: () => import("./status") },
  incident: { summary: "Open, update or resolve an incident on the page.", load: () => import("./incident") },
  maintenance: { summary: "Start or end maintenance now.", load: () => import("./maintenance") },
  "push-url": { summary: "Print the URL that a job reports to.", load: () => import("./push-url") },
  agent: { summary: "Check monitors from your own network.", load: () => import("./agent") },
  "agent-token": { summary: "Print what an agent needs to report.", load: () => import("./agent-token") },
  results: { summary: "List runs.", load: () => import("./results") },
  logs: { summary: "Print the logs of runs.", load: () => import("./logs") },
  doctor: { summary: "Find the first broken link in a deployment.", load: () => import("./doctor") },
  "notify-test": { summary: "Send a test message to the notification channels.", load: () => import("./notify-test") },
  rebuild: { summary: "Recover the history from earlier versions and run records.", load: () => import("./rebuild") },
};
