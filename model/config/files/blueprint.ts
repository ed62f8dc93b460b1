// Reads the JSON of AWS's multi-checks blueprint as monitors.
import * as z from "zod";
import { headerValue, milliseconds } from "../../schema/fields";
import { isRecord } from "../../util/collections";
import { truncate } from "../../util/text";
import { parseAt, parseWithDraft } from "../diagnostics/parse";
import { Place } from "../diagnostics/problems";
import { unreadable } from "../diagnostics/unreadable";
import type { MonitorSource } from "../resolve/monitor-list";
import { parseVariables } from "../resolve/variables";
import type { ParsedFile } from "./read-file";

const RENAMED = new Map([
  ["stepName", "name"],
  ["checkerType", "type"],
  ["timeout", "timeout_ms"],
  ["waitTime", "wait_time_seconds"],
  ["connectionTimeout", "connection_timeout_ms"],
  ["readTimeout", "read_timeout_ms"],
  ["tokenCacheTtl", "token_cache_ttl_seconds"],
]);
const ORIGINAL = new Map([...RENAMED].map(([theirs, ours]) => [ours, theirs]));

const CHECKER_TYPES = z.enum(["HTTP", "DNS", "SSL", "TCP"]);
const DEFAULT_TIMEOUT_MS = 30_000;

// Each part is validated separately, so that an error in one does not hide errors in another.
const partsSchema = z.strictObject({
  globalSettings: z.unknown().optional(),
  variables: z.unknown().optional(),
  steps: z.unknown().optional(),
});
const globalSettingsSchema = z
  .strictObject({ stepTimeout: milliseconds.optional(), userAgent: headerValue.optional() })
  .optional();
const NO_STEPS = 'give at least one, numbered as in { "1": { ... } }';
const stepsSchema = z
  .record(z.string().regex(/^[1-9]\d{0,8}$/, { error: 'steps are numbered "1", "2" and so on' }), z.unknown(), {
    error: NO_STEPS,
  })
  .refine((steps) => Object.keys(steps).length > 0, { error: NO_STEPS });

export function isBlueprint(value: unknown): boolean {
  return isRecord(value) && !("monitors" in value) && ("steps" in value || "globalSettings" in value);
}

function toMonitorKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toMonitorKeys);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      RENAMED.get(key) ?? key.replace(/\B[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      key === "headers" ? item : toMonitorKeys(item),
    ]),
  );
}

function spellInBlueprint(key: string, depth: number): string {
  // Assertions and extractors have a `type` and a `name` of their own.
  const renamed = depth > 0 && (key === "type" || key === "name") ? key : ORIGINAL.get(key);
  return renamed ?? key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** Maps `checkerType` to a monitor type. An error lists the blueprint's type names, not Perch's. */
function typeOf(place: Place, checkerType: unknown): string | symbol {
  const type = parseAt(place, CHECKER_TYPES, checkerType, ["type"]);
  return type === "HTTP" ? "website" : (type?.toLowerCase() ?? unreadable());
}

export function readBlueprint(problems: string[], { file, values: value }: ParsedFile): MonitorSource {
  const whole = new Place(problems, file);
  const { $schema, ...content } = isRecord(value) ? value : { $schema: undefined };
  const parts = parseAt(whole, partsSchema, isRecord(value) ? content : value);
  const globals = parseAt(whole, globalSettingsSchema, parts?.globalSettings, ["globalSettings"]);
  const variables = parseVariables(whole, parts?.variables);
  const steps = parts && parseWithDraft(whole, stepsSchema, parts.steps, ["steps"]).draft;

  const spelt = whole.with({ spell: spellInBlueprint });
  // Keys that are whole numbers come out of an object in numeric order.
  const entries = Object.entries(isRecord(steps) ? steps : {}).map(([number, step]) => {
    const monitor = toMonitorKeys(step);
    const place = spelt.entry(
      ["steps", number],
      isRecord(monitor) ? monitor.name : undefined,
      `step ${truncate(number, 20)}`,
    );
    if (!isRecord(monitor)) return { place, value: monitor };
    if (monitor.type !== undefined && monitor.type !== null) monitor.type = typeOf(place, monitor.type);
    monitor.timeout_ms ??= globals?.stepTimeout ?? DEFAULT_TIMEOUT_MS;
    if (monitor.url !== undefined && (monitor.type ?? "website") === "website")
      monitor.user_agent ??= globals?.userAgent;
    return { place, value: monitor };
  });
  return { place: whole, entries, variables, inOrder: true };
}
