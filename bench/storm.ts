// A mass outage through the real status handler, with every type of channel behind its service's rate limit.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { listenOnLoopback } from "../cli/local/site-server";
import { LIVE_KEYS } from "../model/aws/names";
import { runKey, type RunRecord } from "../model/formats/run-record";
import { statusFunctionSize } from "../model/planning/function-sizes";
import { planRuns, type RunPlan } from "../model/planning/run-plan";
import { planStatus } from "../model/planning/status-plan";
import type { HttpChannel } from "../model/schema/channels";
import type { Store } from "../model/storage/store";
import { iso, MINUTE, SECOND } from "../model/util/time";
import { updateStatus } from "../status-lambda/update";
import { configFrom, seconds, websites, type Row } from "./measure";
import { startS3 } from "./s3-stand-in";
import { SimulatedClock } from "./simulated-clock";
import { roundAt } from "./status-history";

const START = Date.parse("2027-06-01T12:01:00Z");
const TAKES_MS = { s3: 25, message: 200, betweenShards: 500, untilSeparateOutage: 5000 };
/** Since the clock counts no CPU, each reading of the live state is charged with about that of a record. */
const SIZES = [
  { monitors: 1000, minutes: 1, workMs: 500 },
  { monitors: 10_000, minutes: 5, workMs: 1000 },
];
const SEPARATE = "separate";
const SECRET = "${AWS_SSM:made-up}";

interface Service {
  settings(url: string): object;
  /** A token bucket. `saysWhen` is true if its 429 says how long to wait. */
  limit?: { burst: number; everyMs: number; saysWhen?: true };
}

const atWebhook = (url: string): object => ({ webhook_url: `${url}/${SECRET}` });
const atApi = (keys: object) => (url: string) => ({ api_url: url, ...keys });

const SERVICES: Record<HttpChannel["type"], Service> = {
  slack: { settings: atWebhook, limit: { burst: 1, everyMs: 1000, saysWhen: true } },
  discord: { settings: atWebhook, limit: { burst: 5, everyMs: 400, saysWhen: true } },
  teams: { settings: atWebhook, limit: { burst: 4, everyMs: 250 } },
  google_chat: { settings: atWebhook, limit: { burst: 1, everyMs: 1000 } },
  telegram: {
    settings: atApi({ bot_token: SECRET, chat_id: "-1" }),
    limit: { burst: 1, everyMs: 3000, saysWhen: true },
  },
  ntfy: { settings: atApi({ topic: SECRET }), limit: { burst: 60, everyMs: 5000 } },
  pagerduty: { settings: atApi({ routing_key: SECRET }), limit: { burst: 2, everyMs: 500 } },
  pushover: { settings: atApi({ token: SECRET, user: SECRET }) },
  gotify: { settings: atApi({ token: SECRET }) },
  apprise: { settings: atApi({ key: SECRET }) },
  webhook: { settings: (url) => ({ webhook_url: url, signing_secret: SECRET }) },
};

type Inbox = { at: number; body: string }[];

async function startService({ limit }: Service, clock: SimulatedClock, inbox: Inbox): Promise<string> {
  let fullAt = 0;
  const server = createServer(async (request, response) => {
    const [body, at] = [await text(request), clock.now()];
    const { burst = 1, everyMs = 0, saysWhen } = limit ?? {};
    const waitMs = fullAt - at - (burst - 1) * everyMs;
    if (waitMs > 0) return void response.writeHead(429, saysWhen && { "Retry-After": Math.ceil(waitMs / 1000) }).end();
    fullAt = Math.max(fullAt, at) + everyMs;
    inbox.push({ at, body });
    response.end();
  });
  return listenOnLoopback(server, 0);
}

function slowed(store: Store, clock: SimulatedClock, workMs: number): Store {
  return new Proxy(store, {
    get:
      (_store, operation: keyof Store) =>
      async (...given: unknown[]) => {
        await clock.sleep(TAKES_MS.s3);
        const result: unknown = await Reflect.apply(store[operation], store, given);
        if (operation === "get" && given[0] === LIVE_KEYS.state) await clock.sleep(workMs);
        return result;
      },
  });
}

async function* rowsFor({ monitors, minutes, workMs }: (typeof SIZES)[number]): AsyncGenerator<Row> {
  const [clock, s3, mail] = [new SimulatedClock(START), await startS3(), [] as Inbox];
  const inboxes = new Map([["email", mail]]);
  const notifications: object[] = [];
  for (const [type, service] of Object.entries(SERVICES)) {
    const inbox: Inbox = [];
    inboxes.set(type, inbox);
    notifications.push({ type, ...service.settings(await startService(service, clock, inbox)) });
  }
  // Its interval gives it a runner of its own. The monitors are private, since no message waits for the page.
  const separate = { name: SEPARATE, url: "http://127.0.0.1/", alarm: false, interval_minutes: 2 };
  const list = [...websites(monitors - 1), separate].map((monitor) => ({ ...monitor, public: false }));
  const values = { runner: "lambda", canary_interval_minutes: minutes, alarm_after_failures: 1, notifications };
  const config = configFrom({ ...values, monitors: list });
  const runs = planRuns(config);
  const plan = planStatus(config, runs);
  const isSeparate = (run: RunPlan): boolean => run.monitors[0]?.name === SEPARATE;
  const shards = runs.filter((run) => !isSeparate(run));

  const calls: Promise<void>[] = [];
  const call = (keys: string[]): Promise<void> => {
    const end = clock.now() + statusFunctionSize(config).timeoutSeconds * SECOND;
    const services = {
      history: slowed(s3.history, clock, workMs),
      site: slowed(s3.site, clock, 0),
      pageUrl: s3.url,
      now: clock.now,
      sleep: clock.sleep,
      remainingMs: () => end - clock.now(),
      log: console,
      // Each message reads a secret first, which is where its time is charged.
      readSecret: () => clock.sleep(TAKES_MS.message).then(() => "made-up"),
      sendEmail: (_subject: string, body: string) =>
        clock.sleep(TAKES_MS.message).then(() => void mail.push({ at: clock.now(), body })),
    };
    return updateStatus(plan, services, keys);
  };
  const store = async (record: RunRecord): Promise<string> => {
    const dated = { ...record, startedAt: iso(clock.now()) };
    await s3.history.put(runKey(dated), JSON.stringify(dated));
    return runKey(dated);
  };
  /** Gives the time of its first record. The shards' calls overlap. */
  const round = async (of: RunPlan[], failureRate: number): Promise<number> => {
    const at = clock.now();
    for (const record of roundAt(of, at, failureRate)) {
      calls.push(call([await store(record)]));
      await clock.sleep(TAKES_MS.betweenShards);
    }
    return at;
  };

  let [stormAt, separateAt, recoveryAt] = [0, 0, 0];
  await clock.run(async () => {
    for (const record of roundAt(runs, START)) await store(record);
    await call([]);
    await clock.sleep(START + minutes * MINUTE - clock.now());
    stormAt = await round(shards, 1);
    await clock.sleep(TAKES_MS.untilSeparateOutage);
    separateAt = await round(runs.filter(isSeparate), 1);
    await clock.sleep(stormAt + minutes * MINUTE - clock.now());
    recoveryAt = await round(shards, 0);
    await Promise.all(calls);
  });

  const slowest = (since: number, word: string): string => {
    const waits = [...inboxes].map(([name, inbox]) => {
      return { name, ms: (inbox.find(({ body }) => body.includes(word))?.at ?? Infinity) - since };
    });
    const { name, ms } = waits.reduce((a, b) => (b.ms > a.ms ? b : a));
    return `${seconds(ms)}, on ${name}`;
  };
  const paged = inboxes.get("pagerduty") ?? [];
  const triggers = paged.filter(({ body }) => body.includes('"trigger"'));
  const late = triggers.filter(({ at }) => at >= recoveryAt);
  const title = `${monitors} monitors, ${minutes} min, ${shards.length} shards, all down`;
  yield [`${title}: to the first message, on the slowest channel`, slowest(stormAt, "down"), "30 s"];
  yield [`${title}: the same for a separate outage just afterwards`, slowest(separateAt, SEPARATE), "30 s"];
  const resolves = paged.length - triggers.length;
  yield [
    `${title}: triggers after the recovery`,
    `${late.length} of ${triggers.length}; resolves: ${resolves}`,
    "None",
  ];
}

export async function* stormRows(): AsyncGenerator<Row> {
  for (const size of SIZES) yield* rowsFor(size);
}
