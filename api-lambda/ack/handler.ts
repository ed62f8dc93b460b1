import { lambdaHandler } from "../gateway";
import { serveAckLink } from "./serve-link";

export const handler = lambdaHandler(serveAckLink, undefined);
