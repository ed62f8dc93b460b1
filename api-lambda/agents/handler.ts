import { readPlan } from "../../model/aws/function-environment";
import { lambdaHandler } from "../gateway";
import { serveAgent } from "./serve-agent";

export const handler = lambdaHandler(serveAgent, readPlan(__dirname));
