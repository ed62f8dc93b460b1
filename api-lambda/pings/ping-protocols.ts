// Reads a request in the protocol of Healthchecks (/ping/TOKEN) or of Uptime Kuma (/api/push/TOKEN).
import type { Ping } from "../../model/push/pings";

const MAX_EXIT_STATUS = 255;
const MAX_RUN_ID_LENGTH = 64;

export interface PingRequest {
  /** Still percent-encoded. */
  path: string;
  query: URLSearchParams;
  body: Buffer;
}

export interface PingResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
}

export interface Protocol {
  /** Captures the token and what follows it. */
  path: RegExp;
  /** The ping, or the response that refuses it. */
  parse(suffix: string | undefined, request: PingRequest): Omit<Ping, "at"> | PingResponse;
  respond(statusCode: number, problem?: string): PingResponse;
}

function response(statusCode: number, type: string, body: string): PingResponse {
  return { statusCode, headers: { "content-type": type, "cache-control": "no-store" }, body };
}

const HEALTHCHECKS_SUFFIXES = new Map<string, Ping["kind"]>([
  ["", "success"],
  ["start", "start"],
  ["fail", "failure"],
  ["log", "log"],
]);

export const healthchecks: Protocol = {
  path: /^\/ping\/([^/]+)(?:\/([^/]+))?\/?$/,
  parse(suffix = "", { query, body }) {
    const sent = { runId: query.get("rid")?.slice(0, MAX_RUN_ID_LENGTH) || undefined, message: body.toString() };
    const kind = HEALTHCHECKS_SUFFIXES.get(suffix);
    if (kind) return { kind, ...sent };
    if (!/^\d+$/.test(suffix)) return healthchecks.respond(404, "not found");
    const exitStatus = Number(suffix);
    if (exitStatus > MAX_EXIT_STATUS) return healthchecks.respond(400, `an exit status is 0 to ${MAX_EXIT_STATUS}`);
    return { kind: exitStatus === 0 ? "success" : "failure", exitStatus, ...sent };
  },
  respond: (statusCode, problem) => response(statusCode, "text/plain; charset=utf-8", problem ?? "OK"),
};

const kuma: Protocol = {
  path: /^\/api\/push\/([^/]+)\/?$/,
  parse(_suffix, { query }) {
    const durationMs = Number.parseFloat(query.get("ping") ?? "");
    return {
      kind: (query.get("status") || "up") === "up" ? "success" : "failure",
      durationMs: Number.isFinite(durationMs) && durationMs >= 0 ? durationMs : undefined,
      message: query.get("msg") ?? "",
    };
  },
  respond: (statusCode, problem) =>
    response(statusCode, "application/json", JSON.stringify({ ok: problem === undefined, msg: problem })),
};

export const PROTOCOLS = [healthchecks, kuma];
