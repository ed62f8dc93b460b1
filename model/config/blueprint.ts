// Reads the JSON of AWS's multi-checks blueprint as monitors.
import * as z from "zod";
import { isRecord } from "../collections";
import { milliseconds, variableName } from "../schema/fields";
import type { MonitorSource } from "./monitor-list";
import { parseAt } from "./parse";
import { Place } from "./problems";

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

const blueprintSchema = z.strictObject({
  globalSettings: z
    .strictObject({ stepTimeout: milliseconds.default(30_000), userAgent: z.string().optional() })
    .prefault({}),
  variables: z.record(variableName, z.string()).default({}),
  steps: z
    .record(
      z.string().regex(/^[1-9]\d{0,8}$/, { error: 'steps are numbered "1", "2" and so on' }),
      z.record(z.string(), z.unknown()),
    )
    .refine((steps) => Object.keys(steps).length > 0, { error: "give at least one step" }),
});

export function isBlueprint(value: unknown): boolean {
  return isRecord(value) && !("monitors" in value) && ("steps" in value || "globalSettings" in value);
}

function withOurKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withOurKeys);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      RENAMED.get(key) ?? key.replace(/\B[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      key === "headers" ? item : withOurKeys(item),
    ]),
  );
}

function spellInBlueprint(key: string, depth: number): string {
  // Assertions and extractors have a `type` and a `name` of their own.
  const renamed = depth > 0 && (key === "type" || key === "name") ? key : ORIGINAL.get(key);
  return renamed ?? key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function readBlueprint(problems: string[], file: string, value: unknown): MonitorSource {
  const { $schema, ...content } = isRecord(value) ? value : { $schema: undefined };
  const blueprint = parseAt(new Place(problems, file), blueprintSchema, isRecord(value) ? content : value);
  const place = new Place(problems, file, "", spellInBlueprint);
  // Keys that are whole numbers come out of an object in numeric order.
  const entries = Object.entries(blueprint?.steps ?? {}).map(([number, step]) => {
    const monitor = withOurKeys(step) as Record<string, unknown>;
    monitor.timeout_ms ??= blueprint?.globalSettings.stepTimeout;
    if (monitor.type === undefined || /^\s*http\s*$/i.test(String(monitor.type))) {
      monitor.type = "website";
      monitor.user_agent ??= blueprint?.globalSettings.userAgent;
    }
    return { place: place.entry(`step ${number}`, monitor.name), value: monitor };
  });
  return { place, entries, variables: blueprint?.variables ?? {}, inOrder: true };
}
