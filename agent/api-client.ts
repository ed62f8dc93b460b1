// The agent's calls to the HTTP API.
import { AGENT_PATHS, REFUSED, type AgentReply, type Upload } from "../model/agents/protocol";
import { isRecord } from "../model/util/collections";
import { codeOf, nameOf, UserError } from "../model/util/errors";

const TIMEOUT_MS = 20_000;

export class TokenRefused extends UserError {}

export interface Answer extends AgentReply {
  status: number;
}

export class ApiClient {
  constructor(
    readonly url: string,
    private readonly token: string,
  ) {}

  getPlan(signal: AbortSignal): Promise<Answer> {
    return this.call(AGENT_PATHS.plan, { method: "GET" }, signal);
  }

  upload(upload: Upload, signal: AbortSignal): Promise<Answer> {
    return this.call(AGENT_PATHS.runs, { method: "POST", body: JSON.stringify(upload) }, signal);
  }

  private async call(path: string, request: RequestInit, stop: AbortSignal): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.token}`, "content-type": "application/json" };
    const signal = AbortSignal.any([stop, AbortSignal.timeout(TIMEOUT_MS)]);
    const response = await fetch(this.url + path, { ...request, headers, signal, redirect: "manual" }).catch(
      (error: Error) => {
        const code = codeOf(error.cause) || nameOf(error);
        const hint = /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code) ? "; set this machine's clock" : "";
        throw new Error(code + hint);
      },
    );
    const { status } = response;
    const reply: unknown = await response.json().catch(() => undefined);
    if (status === REFUSED.token) {
      throw new TokenRefused(
        `${this.url} refuses PERCH_AGENT_TOKEN: it is wrong, was replaced, or is that of an agent which is no longer ` +
          'in the config. "perch agent-token NAME" prints the right one.',
      );
    }
    if (isRecord(reply) && typeof reply.time === "number") return { ...(reply as unknown as AgentReply), status };
    const hint = status === 429 || status >= 500 ? "" : '; PERCH_AGENT_URL must be what "perch agent-token" prints';
    throw new Error(`HTTP ${status}${hint}`);
  }
}
