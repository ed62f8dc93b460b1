// The runtime may drop a request's `agent`, and then Node falls back on the global ones. So these replace the global agents too.
import http from "node:http";
import https from "node:https";
import type { Duplex } from "node:stream";

export interface ExpectedConnection {
  hostname: string;
  port: number;
  open(): Promise<Duplex>;
}

interface AgentHooks {
  addRequest(request: http.ClientRequest, ...rest: unknown[]): void;
  createConnection(
    options: http.ClientRequestArgs,
    done: (error: Error | null, socket?: Duplex) => void,
  ): Duplex | undefined;
}

/** Agents that keep no socket and no TLS session, and that let the engine make the connection for a step's request. */
export class StepAgents {
  /** The connection that the current step is about to ask for. Steps never overlap, so there is one at most. */
  expected: ExpectedConnection | undefined;
  readonly http = this.intercepting(new http.Agent({ keepAlive: false }));
  readonly https = this.intercepting(new https.Agent({ keepAlive: false, maxCachedSessions: 0 }));

  async asGlobalAgents<T>(work: () => Promise<T>): Promise<T> {
    const before = [http.globalAgent, https.globalAgent] as const;
    [http.globalAgent, https.globalAgent] = [this.http, this.https];
    try {
      return await work();
    } finally {
      [http.globalAgent, https.globalAgent] = before;
    }
  }

  private intercepting<A extends http.Agent>(agent: A): A {
    const hooks = agent as unknown as AgentHooks;
    const addRequest = hooks.addRequest.bind(agent);
    hooks.addRequest = (request, ...rest) => {
      // By default Node silently drops headers after the first 2,000. The limit on their total size still applies.
      request.maxHeadersCount = 0;
      addRequest(request, ...rest);
    };
    const original = hooks.createConnection.bind(agent);
    hooks.createConnection = (options, done) => {
      const { expected } = this;
      if (!expected || options.host !== expected.hostname || Number(options.port) !== expected.port)
        return original(options, done);
      this.expected = undefined;
      expected.open().then((socket) => done(null, socket), done);
      return undefined;
    };
    return agent;
  }
}
