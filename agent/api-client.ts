// The agent's calls to the HTTP API. They do not use fetch, whose own client would add a fifth to the agent's memory.
import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { json } from "node:stream/consumers";
import { AGENT_PATHS, REFUSED, type AgentReply, type Upload } from "../model/agents/protocol";
import { isRecord } from "../model/util/collections";
import { codeOrNameOf, UserError } from "../model/util/errors";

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
    return this.call("GET", AGENT_PATHS.plan, signal);
  }

  upload(upload: Upload, signal: AbortSignal): Promise<Answer> {
    return this.call("POST", AGENT_PATHS.runs, signal, JSON.stringify(upload));
  }

  private async call(method: string, path: string, stop: AbortSignal, body?: string): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.token}`, "content-type": "application/json" };
    const signal = AbortSignal.any([stop, AbortSignal.timeout(TIMEOUT_MS)]);
    const url = new URL(this.url + path);
    const request = (url.protocol === "https:" ? https : http).request(url, { method, headers, signal });
    // An error after the response has begun ends the reading of its body.
    request.on("error", () => undefined);
    const [response] = (await once(request.end(body), "response").catch((error: unknown) => {
      const code = signal.aborted ? "ETIMEDOUT" : codeOrNameOf(error);
      const hint = /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code) ? "; set this machine's clock" : "";
      throw new Error(code + hint);
    })) as [IncomingMessage];
    const { statusCode: status = 0 } = response;
    const reply = await json(response).catch(() => undefined);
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
