import { ACK_PATH, LINK_KEYS } from "../../model/alerts/ack-links";
import { ACKNOWLEDGEMENTS } from "../../model/alerts/acknowledgements";
import { LIVE_KEYS } from "../../model/aws/names";
import type { ApiPurpose } from "../api/purpose";
import { allow, seeMissingKeys } from "../aws/policies";

export const ack: ApiPurpose = {
  isNeeded: (config) => config.ack_links,
  functionName: ({ project_name }) => `${project_name}-ack`,
  routes: { link: `ANY ${ACK_PATH}{token}` },
  throttle: { burst: 4, perSecond: 2 },
  // It reads the live state, which in a mass outage has an alert for each monitor.
  memoryMb: 512,
  statements: (_context, { arn }) => [
    seeMissingKeys(arn),
    allow(["s3:GetObject"], [`${arn}/${LINK_KEYS.key}`, `${arn}/${LIVE_KEYS.state}`]),
    allow(["s3:GetObject", "s3:PutObject"], [`${arn}/${ACKNOWLEDGEMENTS.key}`]),
  ],
};
