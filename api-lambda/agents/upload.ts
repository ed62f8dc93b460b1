// Reads an agent's upload, and makes a run record of it. The agent decides nothing but its own monitors' results.
import * as z from "zod/mini";
import {
  AGENT_PROTOCOL_VERSION,
  BACKLOG_MS,
  REFUSED,
  reportableNames,
  TIME_TOLERANCE_MS,
  UPLOAD_LIMITS,
  type AgentRunReport,
  type Upload,
} from "../../model/agents/protocol";
import { RUN_RECORD_VERSION, type RunRecord } from "../../model/formats/run-record";
import { resultSchema, warningSchema } from "../../model/formats/run-record-schema";
import { mebibytes } from "../../model/limits";
import type { AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import type { AgentPlan } from "../../model/planning/agent-plan";
import { MAX_RUN_SECONDS } from "../../model/planning/time-budget";
import { tryParseJson } from "../../model/util/json";
import { truncate } from "../../model/util/text";
import { DAY, iso, SECOND } from "../../model/util/time";
import { withMaintenance } from "./late-maintenance";

export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

const optionalText = z.optional(z.string());
const optionalNumber = z.optional(z.number());
/** These go into messages and into the live state. */
const shortText = z.pipe(
  z.string(),
  z.transform((text) => truncate(text, 500)),
);

const traceSchema = z.object({
  durationMs: z.number(),
  reason: optionalText,
  hops: z.array(
    z.object({
      method: optionalText,
      url: optionalText,
      address: optionalText,
      timingsMs: z.partialRecord(z.enum(["dns", "connect", "tls", "wait", "body"]), z.number()),
      certificate: z.optional(
        z.object({
          subject: z.string(),
          issuer: z.string(),
          names: optionalText,
          validFrom: z.string(),
          validTo: z.string(),
        }),
      ),
      httpVersion: optionalText,
      status: optionalNumber,
    }),
  ),
  assertions: z.array(z.object({ assertion: z.string(), result: z.enum(["passed", "failed", "skipped"]) })),
});

const fullResultSchema = z.extend(z.omit(resultSchema, { soleVoter: true }), {
  attempts: optionalNumber,
  summary: z.optional(shortText),
  reason: optionalText,
  warnings: z.optional(
    z
      .array(z.extend(warningSchema, { key: shortText, summary: shortText, reason: optionalText }))
      .check(z.maxLength(100)),
  ),
  // A verdict is worth more than its trace.
  trace: z.catch(z.optional(z.array(traceSchema)), undefined),
});

const uploadSchema: z.ZodMiniType<Upload> = z.object({
  version: z.literal(AGENT_PROTOCOL_VERSION),
  process: z.object({
    id: z.string().check(z.maxLength(64)),
    uptimeMs: z.number().check(z.nonnegative()),
    stopping: z.optional(z.boolean()),
  }),
  runs: z
    .array(
      z.object({
        startedAt: z.iso.datetime(),
        durationMs: z.number().check(z.nonnegative()),
        intervalSeconds: z.number().check(z.minimum(1), z.maximum(DAY / SECOND)),
        timeoutSeconds: z.number().check(z.nonnegative(), z.maximum(MAX_RUN_SECONDS)),
        results: z.array(fullResultSchema),
        unchecked: z.optional(
          z.array(z.object({ summary: shortText, names: z.array(z.string()) })).check(z.maxLength(100)),
        ),
      }),
    )
    .check(z.maxLength(UPLOAD_LIMITS.runs)),
});

function checkRun({ startedAt, results, unchecked = [] }: AgentRunReport, own: ReadonlySet<string>, now: number): void {
  const ageMs = now - Date.parse(startedAt);
  if (ageMs > BACKLOG_MS + TIME_TOLERANCE_MS || ageMs < -TIME_TOLERANCE_MS)
    throw new Refusal(
      REFUSED.notAsPlanned,
      `a run is dated ${startedAt}, and only those of the hour up to ${iso(now)} are taken`,
    );
  const names = [...results.map(({ name }) => name), ...unchecked.flatMap((fault) => fault.names)];
  const foreign = names.find((name) => !own.has(name));
  if (foreign !== undefined)
    throw new Refusal(
      REFUSED.notAsPlanned,
      `${JSON.stringify(truncate(foreign, 64))} is not one of this agent's monitors`,
    );
  if (new Set(names).size < names.length) throw new Refusal(REFUSED.malformed, "a run names a monitor twice");
}

/** Throws a Refusal unless all of it can be taken. */
export function parseUpload(body: Buffer, plan: AgentPlan, now: number): Upload {
  if (body.length > UPLOAD_LIMITS.bytes)
    throw new Refusal(REFUSED.tooLarge, `an upload can hold at most ${mebibytes(UPLOAD_LIMITS.bytes)}`);
  const { data: upload, error } = uploadSchema.safeParse(tryParseJson(body));
  if (!upload) {
    const place = error.issues[0]?.path.join(".") || "the body";
    throw new Refusal(
      REFUSED.malformed,
      `${place} is not as this stack expects. Export the agent again from the Perch that is deployed`,
    );
  }
  const own = reportableNames(plan);
  for (const run of upload.runs) checkRun(run, own, now);
  return upload;
}

function recordOfRun(run: AgentRunReport, plan: AgentPlan, windows: readonly AdHocWindow[]): RunRecord {
  const start = Date.parse(run.startedAt);
  const durationSeconds = Math.min(run.timeoutSeconds, run.durationMs / SECOND);
  const running = windows.filter((window) => window.start <= start + durationSeconds * SECOND && start < window.end);
  const { results, unchecked } = withMaintenance(run, plan, running);
  return {
    version: RUN_RECORD_VERSION,
    canary: `every-${run.intervalSeconds}s`,
    region: plan.name,
    startedAt: iso(start),
    // A run that outlasts its interval stands for longer, or a timeout would count for less time than a pass.
    intervalSeconds: Math.max(run.intervalSeconds, Math.round(durationSeconds)),
    // The next run may also wait for its upload.
    timeoutSeconds: run.timeoutSeconds + 1.5 * plan.uploadSeconds,
    quorum: 1,
    regions: [plan.name],
    results,
    ...(unchecked?.length && { unchecked }),
  };
}

/** One record for all the runs. Undefined when there are none. */
export function recordOf({ runs }: Upload, plan: AgentPlan, windows: readonly AdHocWindow[]): RunRecord | undefined {
  const earlier = runs.map((run) => recordOfRun(run, plan, windows));
  const last = earlier.pop();
  return last && earlier.length > 0 ? { ...last, earlier } : last;
}
