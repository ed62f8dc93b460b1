import { readPlan } from "../../model/aws/function-environment";
import { lambdaHandler } from "../gateway";
import { serveSubscriptions } from "./serve-subscriptions";

export const handler = lambdaHandler(serveSubscriptions, readPlan(__dirname));
