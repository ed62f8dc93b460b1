// Reads a request in the protocol of Healthchecks (/ping/TOKEN or /TOKEN) or of Uptime Kuma (/api/push/TOKEN).
import type { Ping } from "../../model/push/pings";
import { isRecord } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { response, type ApiRequest, type ApiResponse } from "../http";

const MAX_EXIT_STATUS = 255;
const MAX_RUN_ID_LENGTH = 64;

export interface Protocol {
  /** Captures the token and what follows it. */
  path: RegExp;
  /** The ping, or the response that refuses it. */
  parse(suffix: string | undefined, request: ApiRequest): Promise<Omit<Ping, "at"> | ApiResponse>;
  respond(statusCode: number, problem?: string): ApiResponse;
}

const HEALTHCHECKS_SUFFIXES = new Map<string, Ping["kind"]>([
  ["", "success"],
  ["start", "start"],
  ["fail", "failure"],
  ["log", "log"],
]);

export const healthchecks: Protocol = {
  // healthchecks.io has no /ping, and its other form of URL has two parts in the token's place: KEY/SLUG.
  path: /^(?:\/ping)?\/(.+?)(?:\/(start|fail|log|\d+))?\/?$/,
  async parse(suffix = "", { query, body }) {
    const sent = { runId: query.get("rid")?.slice(0, MAX_RUN_ID_LENGTH) || undefined, message: body.toString() };
    const kind = HEALTHCHECKS_SUFFIXES.get(suffix);
    if (kind) return { kind, ...sent };
    const exitStatus = Number(suffix);
    if (exitStatus > MAX_EXIT_STATUS) return healthchecks.respond(400, `an exit status is 0 to ${MAX_EXIT_STATUS}`);
    return { kind: exitStatus === 0 ? "success" : "failure", exitStatus, ...sent };
  },
  respond: (statusCode, problem) => response(statusCode, "text/plain; charset=utf-8", problem ?? "OK"),
};

/** Kuma itself reads no body, so a caller may post one of its own with "status": "ok". Only a plain failure counts. */
const FAILURE_IN_BODY = /^(down|error|fail(ed|ure)?)$/i;

/** JSON is tried whatever the type says, since `curl -d` labels it as a form. */
async function fieldReader({ body, headers }: ApiRequest): Promise<(name: string) => unknown> {
  if (body.length === 0) return () => undefined;
  const json = tryParseJson(body);
  if (isRecord(json)) return (name) => json[name];
  const form = new Response(new Uint8Array(body), { headers: { "content-type": headers["content-type"] ?? "" } });
  const fields = await form.formData().catch(() => undefined);
  return (name) => fields?.getAll(name).at(-1);
}

const kuma: Protocol = {
  path: /^\/api\/push\/([^/]+)\/?$/,
  async parse(_suffix, request) {
    const { query } = request;
    const field = await fieldReader(request);
    const inBody = (name: string): string => {
      const value = field(name);
      return typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
    };
    // The URL that Kuma hands out ends in ?status=up&msg=OK, so the body has the last word.
    const failed = (query.get("status") || "up") !== "up" || FAILURE_IN_BODY.test(inBody("status"));
    const durationMs = Number.parseFloat(inBody("ping") || (query.get("ping") ?? ""));
    return {
      kind: failed ? "failure" : "success",
      durationMs: Number.isFinite(durationMs) && durationMs >= 0 ? durationMs : undefined,
      message: inBody("msg") || (query.get("msg") ?? ""),
    };
  },
  respond: (statusCode, problem) =>
    response(statusCode, "application/json", JSON.stringify({ ok: problem === undefined, msg: problem })),
};

/** The first whose path matches counts. */
export const PROTOCOLS = [kuma, healthchecks];
