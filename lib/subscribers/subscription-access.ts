import { SUBSCRIBE_PATH, UNSUBSCRIBE_PATH } from "../../model/formats/links";
import { planSubscribers } from "../../model/planning/subscriber-plan";
import { SUBSCRIBERS } from "../../model/subscribers/list";
import { REQUESTS } from "../../model/subscribers/requests";
import type { ApiPurpose } from "../api/purpose";
import { allow, seeMissingKeys } from "../aws/policies";

/** What CloudFront forwards to the API, so that the form and every link in a mail have the page's own address. */
export const SUBSCRIPTION_PATHS = [`/${SUBSCRIBE_PATH}*`, `/${UNSUBSCRIBE_PATH}/*`];

export const subscriptions: ApiPurpose = {
  isNeeded: ({ subscribers }) => subscribers !== undefined,
  functionName: ({ project_name }) => `${project_name}-subscribe`,
  // Each has a throttle of its own, so a flood of the form keeps nobody from leaving.
  routes: {
    form: `ANY /${SUBSCRIBE_PATH}`,
    confirm: `ANY /${SUBSCRIBE_PATH}/{token}`,
    leave: `ANY /${UNSUBSCRIBE_PATH}/{token}`,
  },
  throttle: { burst: 2, perSecond: 2 },
  memoryMb: 512,
  plan: planSubscribers,
  // It cannot send mail: it only leaves a request for the mailer.
  statements: (_context, { arn }) => [
    seeMissingKeys(arn),
    allow(["s3:GetObject", "s3:PutObject"], [`${arn}/${SUBSCRIBERS.key}`, `${arn}/${REQUESTS.key}`]),
  ],
};
