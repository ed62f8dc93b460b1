import { linksSigned } from "./ack-links";
import { agentsReporting } from "./agents";
import { alarmsHaveData } from "./alarms";
import { canaryRunning, lastRun, recordArrived } from "./canaries";
import type { Check } from "./check";
import { credentials } from "./credentials";
import { emailConfirmed } from "./email";
import { messagesSent } from "./messages";
import { pageFresh } from "./page";
import { subscriberMail } from "./subscribers";

/** In the order in which they run. Each assumes that those before it have passed. */
export const CHECKS: Record<string, Check> = {
  credentials,
  "canary running": canaryRunning,
  "last run": lastRun,
  "record arrived": recordArrived,
  "agents reporting": agentsReporting,
  "page fresh": pageFresh,
  "email confirmed": emailConfirmed,
  "alarms have data": alarmsHaveData,
  "links signed": linksSigned,
  "messages sent": messagesSent,
  "subscriber mail": subscriberMail,
};
