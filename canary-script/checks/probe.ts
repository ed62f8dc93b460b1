import type { Monitor } from "../../model/schema/monitors";
import type { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import type { HttpContext } from "../http/context";
import type { JobReader } from "../push/job-reader";
import type { RegistryServices } from "../registry/hourly-lookups";

/** What a runner provides for particular check types. */
export interface ProbeServices {
  /** Without it, every push monitor is unknown. */
  jobs?: JobReader;
  /** Without it, no docker monitor can be checked. */
  dockerSocket?: string;
  registries?: RegistryServices;
  /** The true time, for a runner whose own clock may be wrong. */
  now?(): number;
}

/** What the checks of one run share. */
export type RunContext = Pick<HttpContext, "resolver" | "mask" | "largeBodies"> & ProbeServices;

export interface ProbeContext<M extends Monitor = Monitor> extends HttpContext, ProbeServices {
  /** The monitor before its references were filled in. */
  template: M;
}

/** Makes one attempt. It throws a CheckFailure, or returns the response for extractors to read. */
export type Probe<M extends Monitor> = (monitor: M, attempt: Attempt, context: ProbeContext<M>) => Promise<Payload>;
