// Sends a monitor's first request through executeHttpStep, so that the Synthetics console shows it. The engine still
// enforces the deadline and decides the verdict.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { ClientRequest, IncomingMessage, RequestOptions } from "node:http";
import { PassThrough, type Duplex } from "node:stream";
import { LIMITS } from "../../model/limits";
import { isHttp } from "../../model/monitors/monitor-kinds";
import { referencesIn } from "../../model/monitors/references";
import type { Monitor } from "../../model/schema/monitors";
import { codeOf } from "../../model/util/errors";
import { OutOfTime, type Attempt } from "../attempt/attempt";
import type { Verdict } from "../attempt/verdict";
import { within } from "../attempt/within";
import { openConnection, requestOptions, type HttpRequest, type HttpResponse, type Send } from "../http/client";
import { sendHttp1 } from "../http/http1-client";
import { Http1Connection } from "../http/http1-connection";
import { hangUp, responseFailure } from "../http/response-failure";
import type { AddressLookup } from "../net/resolver";
import { stepConfig, type Synthetics } from "./runtime";
import type { StepAgents } from "./step-agents";

const REQUEST_STARTS = "http.client.request.start";
/** How long the runtime gets to start a request, and to finish a step once it has its answer. */
const RUNTIME_TIMEOUT_MS = 5000;
/** How long to keep receiving a body that the engine does not need, since the runtime may be reading it. */
const DRAIN_MS = 1000;

/**
 * The runtime logs URLs, which may hold secrets. It has no HTTP/2 and no proxy. It may also ignore TLS and address
 * settings, and mishandle an Upgrade.
 */
export function runtimeCanSend(monitor: Monitor): boolean {
  if (!isHttp(monitor) || referencesIn(monitor.url).length > 0) return false;
  if (monitor.connect_to || monitor.ip_version) return false;
  if (monitor.proxy !== undefined || monitor.http_version === "2") return false;
  const ownTls =
    monitor.allow_self_signed ||
    monitor.verify_hostname === false ||
    monitor.ca_certificate ||
    monitor.client_certificate;
  const upgrades = Object.keys(monitor.headers ?? {}).some((name) => /^upgrade$/i.test(name));
  return !ownTls && !upgrades && !monitor.assertions.some(({ type }) => type === "CERTIFICATE_EXPIRY");
}

/** Starts copying at once, because the runtime may have set the response flowing. */
function copyResponse(message: IncomingMessage): HttpResponse {
  const body = new PassThrough().on("error", () => undefined);
  const closedEarly = (): unknown => message.complete || body.destroy(new Error("closed early"));
  message.on("error", closedEarly).on("close", closedEarly).pipe(body);
  const discard = (): void => {
    let size = 0;
    body.on("data", (chunk: Buffer) => (size += chunk.length) > LIMITS.bodyBytes && message.pause());
  };
  const { statusCode = 0, httpVersion, headersDistinct } = message;
  const response: HttpResponse = { status: statusCode, httpVersion, headers: headersDistinct, body, discard };
  // Node reports a parse error to the request alone. To the response it looks like a closed connection.
  (message as { req?: ClientRequest }).req?.on(
    "error",
    (error) => (response.unparsable ||= codeOf(error).startsWith("HPE_")),
  );
  return response;
}

/** One use of executeHttpStep. Give `send` to the engine, and its verdict to `finish`. */
export class HttpStep {
  /** Resolves when the runtime's step ends: to true, unless the request or the response had failed by then. */
  private step: Promise<boolean> | undefined;
  private request: ClientRequest | undefined;
  private connection: Duplex | undefined;
  private message: IncomingMessage | undefined;
  private started = false;
  private broken = false;
  private resolveVerdict!: (verdict: Verdict | undefined) => void;
  private readonly verdict = new Promise<Verdict | undefined>((resolve) => (this.resolveVerdict = resolve));

  constructor(
    private readonly executeHttpStep: Synthetics["executeHttpStep"],
    private readonly agents: StepAgents,
    private readonly monitor: Monitor,
  ) {}

  get wasUsed(): boolean {
    return this.step !== undefined;
  }

  readonly send: Send = async (request, attempt, resolver) => {
    // The runtime takes the body as a string, which makes Node encode a non-ASCII header a second time.
    if (Object.values(request.headers.toObject()).some((value) => /\P{ASCII}/u.test(value)))
      return sendHttp1(request, attempt, resolver);
    // Every step publishes a sample, and there must be none when it is Perch's own resolver that fails.
    const addresses = await resolver.addressesOf(requestOptions(request).hostname, attempt);
    if (attempt.ended) throw new OutOfTime();
    // The runtime's work before it sends the request must not count as latency.
    attempt.pause();
    const resumeTimer = setTimeout(() => attempt.resume(), RUNTIME_TIMEOUT_MS);
    attempt.onEnd(() => {
      clearTimeout(resumeTimer);
      if (!this.message || attempt.expired) this.abort();
    });
    const response = await this.sendThroughRuntime(request, attempt, { addressesOf: async () => addresses });
    if (response) return response;
    // The runtime gave up without sending anything, which says nothing about the endpoint.
    attempt.resume();
    return sendHttp1(request, attempt, resolver);
  };

  /** Ends the step. Returns true if it is certain to have published a metric that agrees with the verdict. */
  async finish(verdict: Verdict | undefined): Promise<boolean> {
    this.resolveVerdict(verdict);
    if (!this.step) return false;
    const passed = verdict?.status !== "down";
    if (passed && this.message) await within(DRAIN_MS, this.step);
    this.abort();
    const intact = await within(RUNTIME_TIMEOUT_MS, this.step);
    return intact !== undefined && this.started && (!passed || (intact && this.message !== undefined));
  }

  private sendThroughRuntime(
    request: HttpRequest,
    attempt: Attempt,
    resolver: AddressLookup,
  ): Promise<HttpResponse | undefined> {
    const options = requestOptions(request);
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => reject(responseFailure(error));
      const open = async (): Promise<Duplex> => {
        this.start(attempt);
        const opening = attempt.race(openConnection(request, "http/1.1", attempt, resolver));
        opening.catch(fail);
        return (this.connection = new Http1Connection(attempt.disown(await opening), request.lenient));
      };
      this.agents.expected = { ...options, open };
      this.interceptRequest(options, attempt, fail, (message) => resolve(copyResponse(message)));

      const callback = async (message: IncomingMessage): Promise<void> => {
        this.start(attempt);
        this.message = message.on("error", () => (this.broken = true));
        resolve(copyResponse(message));
        const verdict = await this.verdict;
        // A step that has begun must pass or fail. Without a verdict, the status is all that there is to go by.
        const failed = verdict?.status === "unchecked" ? (message.statusCode ?? 0) >= 400 : verdict?.status === "down";
        if (!verdict || failed) throw new Error(verdict?.summary ?? "the run ran out of time");
      };
      const { protocol } = request.url;
      const agent = protocol === "https:" ? this.agents.https : this.agents.http;
      this.step = Promise.resolve()
        .then(() =>
          this.executeHttpStep(
            this.monitor.name,
            { ...options, protocol, agent, body: request.body },
            callback,
            stepConfig(this.monitor.alarm),
          ),
        )
        .catch(() => (this.broken = true))
        .then(() => {
          if (this.started) fail(hangUp());
          else resolve(undefined);
          return !this.broken;
        });
    });
  }

  /** Gets hold of the runtime's request, because the runtime neither reports why one failed nor offers a way to abort it. */
  private interceptRequest(
    options: RequestOptions,
    attempt: Attempt,
    fail: (error: unknown) => void,
    onUpgrade: (message: IncomingMessage) => void,
  ): void {
    const onStart = (event: unknown): void => {
      const { request } = event as { request: ClientRequest };
      if (this.request || request.host !== options.hostname || request.path !== options.path) return;
      this.request = request;
      this.start(attempt);
      attempt.enter("waiting for a response");
      let settled = false;
      request.once("response", () => (settled = true));
      request.on("error", (error) => {
        settled = this.broken = true;
        fail(error);
      });
      request.once("upgrade", onUpgrade);
      // After a 101, Node closes the request with neither a response nor an error, and the runtime would wait for ever.
      request.once("close", () => settled || request.emit("error", hangUp()));
    };
    subscribe(REQUEST_STARTS, onStart);
    attempt.onEnd(() => unsubscribe(REQUEST_STARTS, onStart));
  }

  private start(attempt: Attempt): void {
    if (!this.started) attempt.resume();
    this.started = true;
  }

  private abort(): void {
    this.agents.expected = undefined;
    if (!this.message?.complete) {
      this.broken = true;
      this.request?.destroy(hangUp());
      this.message?.destroy(hangUp());
    }
    this.connection?.destroy();
  }
}
