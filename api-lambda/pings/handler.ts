import { lambdaHandler } from "../gateway";
import { receivePing } from "./receive-ping";

export const handler = lambdaHandler(receivePing, undefined);
