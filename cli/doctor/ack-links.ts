import { LINK_KEYS } from "../../model/alerts/ack-links";
import { statusFunctionName } from "../../model/aws/names";
import { readDocument } from "../../model/storage/document";
import { openHistory } from "../aws/history";
import { statusEnvironment } from "../aws/status-environment";
import { fail, type Check } from "./check";

/** Without the API or a key, alerts go out with no link, and nothing else would say so. */
export const linksSigned: Check = async (deployment) => {
  const { config } = deployment;
  if (!config.ack_links) return undefined;
  const { PERCH_PING_URL: apiUrl } = await statusEnvironment(deployment);
  if (!apiUrl) fail("ack_links is set, and the deployed stack has no HTTP API", 'Run "perch deploy".');
  const { linkKeys } = await readDocument((await openHistory(deployment)).store, LINK_KEYS);
  if (linkKeys.length === 0)
    fail(
      "ack_links is set, and there is no key to sign links with",
      `Run "perch deploy". If that changes nothing, the log of the function ${statusFunctionName(config)} says why.`,
    );
  return `they lead to ${apiUrl}`;
};
