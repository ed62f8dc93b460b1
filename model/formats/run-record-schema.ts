// What is checked of a record that comes from outside the process. In zod/mini, since all of zod slows a cold start.
import * as z from "zod/mini";
import { FAILURE_KINDS, type FailureKind } from "./failure-kinds";
import { RUN_RECORD_VERSION, type RunRecord } from "./run-record";

export const warningSchema = z.object({ key: z.string(), summary: z.string(), expiresAt: z.optional(z.string()) });

/** It leaves out the details that history and alerts do not need. */
export const resultSchema = z.object({
  name: z.string().check(z.regex(/^[\w-]+$/)),
  status: z.enum(["up", "degraded", "down", "maintenance"]),
  latencyMs: z.optional(z.number().check(z.nonnegative())),
  kind: z.optional(z.enum(Object.keys(FAILURE_KINDS) as FailureKind[])),
  summary: z.optional(z.string()),
  reason: z.optional(z.string()),
  soleVoter: z.optional(z.literal(true)),
  expiryOnly: z.optional(z.literal(true)),
  warnings: z.optional(z.array(warningSchema)),
});

const runSchema = z.object({
  version: z.literal([1, RUN_RECORD_VERSION]),
  canary: z.string().check(z.minLength(1)),
  region: z.string().check(z.minLength(1)),
  startedAt: z.iso.datetime({ offset: true }),
  intervalSeconds: z.number().check(z.positive(), z.maximum(86_400)),
  timeoutSeconds: z.number().check(z.nonnegative(), z.maximum(86_400)),
  quorum: z.int().check(z.positive()),
  regions: z.optional(z.array(z.string())),
  results: z.array(resultSchema),
  unchecked: z.optional(z.array(z.object({ summary: z.string(), names: z.array(z.string()) }))),
});

export const recordSchema: z.ZodMiniType<RunRecord> = z.extend(runSchema, { earlier: z.optional(z.array(runSchema)) });
