// Checks what the server's plan lists, and hands in the runs.
import { setTimeout as sleep } from "node:timers/promises";
import {
  AGENT_PROTOCOL_VERSION,
  REFUSED,
  reportableNames,
  type AgentReply,
  type AgentRunReport,
} from "../model/agents/protocol";
import { UPLOAD_SECONDS, type AgentPlan, type AgentRun } from "../model/planning/agent-plan";
import { sum } from "../model/util/collections";
import { messageOf } from "../model/util/errors";
import { plural } from "../model/util/text";
import { formatDuration, SECOND } from "../model/util/time";
import { TokenRefused, type Answer, type ApiClient } from "./api-client";
import { Backlog, forMonitors } from "./backlog";
import { checkOnce, type Machine } from "./check-once";
import { Conditions } from "./conditions";
import { News } from "./news";
import { RunLoops } from "./run-loops";
import { ServerClock } from "./server-clock";

/** Inside the ten seconds that Docker gives a container to stop. */
const LAST_CALL_MS = 5000;
const FIRST_RETRY_MS = 2000;

export interface AgentServices extends Machine {
  api: ApiClient;
  log(line: string): void;
}

export class Agent {
  private readonly processId = crypto.randomUUID();
  private readonly startedAt = performance.now();
  private readonly clock = new ServerClock();
  private readonly backlog = new Backlog();
  private readonly news = new News();
  private readonly loops = new RunLoops((run) => this.check(run));
  private readonly conditions: Conditions;
  private current: { plan: AgentPlan; version: string } | undefined;
  private windows: AgentReply["windows"] = [];
  private hasNews = new AbortController();

  constructor(private readonly services: AgentServices) {
    this.conditions = new Conditions(services.log);
  }

  /** Resolves once `stop` is aborted. Rejects when the token is refused at the start. */
  async run(stop: AbortSignal): Promise<void> {
    for (let failures = 0; !stop.aborted;) {
      const calledAt = performance.now();
      this.hasNews = new AbortController();
      failures = (await this.tryCalling(stop)) ? 0 : failures + 1;
      const regularMs = (this.current?.plan.uploadSeconds ?? UPLOAD_SECONDS) * SECOND;
      const pauseMs = failures > 0 ? Math.min(regularMs, FIRST_RETRY_MS * 2 ** (failures - 1)) : regularMs;
      const signal = AbortSignal.any([stop, this.hasNews.signal]);
      await sleep(Math.max(0, calledAt + pauseMs - performance.now()), undefined, { signal }).catch(() => undefined);
    }
    await this.handIn(AbortSignal.timeout(LAST_CALL_MS), true).catch(() => undefined);
    this.loops.follow([]);
    const lost = this.backlog.size > 0 ? ` ${plural(this.backlog.size, "run")} could not be handed in.` : "";
    this.services.log(`Stopped.${lost}`);
  }

  private async tryCalling(stop: AbortSignal): Promise<boolean> {
    try {
      if (!this.current) await this.fetchPlan(stop);
      await this.handIn(stop, false);
      this.conditions.clear("link", `Reached ${this.services.api.url} again.`);
      return true;
    } catch (error) {
      if (stop.aborted) return false;
      // A running agent carries on, since the next deploy may bring its name back.
      if (error instanceof TokenRefused && !this.current) throw error;
      const next = this.current ? "Checks go on, and an hour of runs is kept." : "Trying again.";
      const problem =
        error instanceof TokenRefused
          ? error.message
          : `${this.services.api.url} cannot be reached (${messageOf(error)}).`;
      this.conditions.set("link", `${problem} ${next}`);
      return false;
    }
  }

  private async fetchPlan(signal: AbortSignal): Promise<void> {
    const { plan, planVersion, status } = this.take(await this.services.api.getPlan(signal));
    if (!plan) throw new Error(`HTTP ${status}`);
    this.current = { plan, version: planVersion };
    this.loops.follow(plan.runs);
    const count = sum(plan.runs.map(({ monitors }) => monitors.length));
    this.services.log(`Checking ${plural(count, "monitor")} as the agent "${plan.name}".`);
  }

  private take(answer: Answer): Answer {
    this.clock.set(answer.time);
    this.windows = answer.windows;
    if (!this.clock.isMachineWrong) this.conditions.clear("clock", "This machine's clock is right again.");
    else if (!this.conditions.has("clock")) {
      const [amount, way] = [formatDuration(Math.abs(this.clock.skewMs)), this.clock.skewMs > 0 ? "fast" : "slow"];
      this.conditions.set(
        "clock",
        `This machine's clock is ${amount} ${way}. Runs are dated by the server's, but set it: certificates are judged by it.`,
      );
    }
    return answer;
  }

  /** Calls at least once, and until no older run is left. One that ends meanwhile waits for its turn. */
  private async handIn(signal: AbortSignal, stopping: boolean): Promise<void> {
    for (let hasMore = true; hasMore && this.current;) {
      const { plan, version } = this.current;
      this.backlog.expire(this.clock.now());
      const batch = this.backlog.newest();
      hasMore = this.backlog.size > batch.length;
      const process = { id: this.processId, uptimeMs: Math.round(performance.now() - this.startedAt), stopping };
      const runs = forMonitors(reportableNames(plan), batch);
      const answer = this.take(
        await this.services.api.upload({ version: AGENT_PROTOCOL_VERSION, process, runs }, signal),
      );
      const isOutdated = answer.planVersion !== version;
      // Runs that were refused under an outdated plan are sent again under the new one.
      if (isOutdated && answer.status === REFUSED.notAsPlanned) hasMore = true;
      else this.settle(batch, answer);
      if (isOutdated) await this.fetchPlan(signal);
    }
  }

  private settle(batch: readonly AgentRunReport[], { status, error, tokenInUse }: Answer): void {
    this.backlog.remove(batch);
    const advice = 'Stop one of them, or give each its own name in "agents".';
    if (status === REFUSED.tokenInUse) {
      this.backlog.clear();
      this.conditions.set(
        "token",
        `This token is in use twice. A newer process reports, and this one's runs are left out. ${advice}`,
      );
    } else if (tokenInUse) {
      this.conditions.set(
        "token",
        `This token is in use twice. This process reports, and an older one's runs are left out. ${advice}`,
      );
    } else this.conditions.clear("token", "This is the only process with its token again.");
    if (status !== 200 && status !== REFUSED.tokenInUse)
      this.services.log(`The server refused ${plural(batch.length, "run")}: ${error}`);
  }

  private async check(run: AgentRun): Promise<void> {
    const { clock, conditions, current } = this;
    if (!current) return;
    const onFault = (message: string): void => conditions.set(`run ${run.intervalSeconds}`, `Fault: ${message}.`);
    const context = { plan: current.plan, clock, windows: () => this.windows, onFault };
    try {
      const report = await checkOnce(run, context, this.services);
      this.backlog.add(report);
      this.backlog.expire(this.clock.now());
      const changes = this.news.changesIn(report, run.monitors);
      if (changes.isUrgent) this.hasNews.abort();
      for (const line of changes.lines) this.services.log(line);
    } catch (error) {
      this.services.log(`A run failed: ${messageOf(error)}`);
    }
  }
}
