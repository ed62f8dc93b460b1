import type { PushMonitor } from "../../model/schema/monitors";
import { Payload } from "../assertions/payload";
import type { Probe } from "./probe";
import { CheckFailure, StateUnknown } from "../attempt/verdict";

export const probePush: Probe<PushMonitor> = async (monitor, attempt, { jobs }) => {
  // The reader keeps the deadline. If the attempt did, a slow S3 would be reported as the job's timeout.
  attempt.pause();
  const state = await jobs?.stateOf(monitor);
  if (state?.status === "down") throw new CheckFailure(state.kind, state.summary, { observed: state.message });
  if (state?.status !== "up") throw new StateUnknown();
  return new Payload("");
};
