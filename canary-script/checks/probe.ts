import type { Monitor } from "../../model/schema/monitors";
import type { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import type { HttpContext } from "../http/context";
import type { JobReader } from "../push/job-reader";

export interface ProbeContext<M extends Monitor = Monitor> extends HttpContext {
  /** The monitor before its references were filled in. */
  template: M;
  /** Without it, every push monitor is unknown. */
  jobs?: JobReader;
}

/** What the checks of one run share. */
export type RunContext = Pick<ProbeContext, "resolver" | "mask" | "largeBodies" | "jobs">;

/** Makes one attempt. It throws a CheckFailure, or returns the response for extractors to read. */
export type Probe<M extends Monitor> = (monitor: M, attempt: Attempt, context: ProbeContext<M>) => Promise<Payload>;
