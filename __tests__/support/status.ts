import { createHash } from "node:crypto";
import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { secretReader } from "../../model/aws/secrets";
import { runKey } from "../../model/formats/run-record";
import { planRuns } from "../../model/planning/run-plan";
import { planStatus } from "../../model/planning/status-plan";
import { DAY, HOUR, MINUTE } from "../../model/util/time";
import { mergeLogs } from "../../status-lambda/history/run-log";
import { decodeArchive } from "../../status-lambda/state/archive";
import { decodeLiveState } from "../../status-lambda/state/live";
import { updateStatus } from "../../status-lambda/update";
import { configOf } from "./config";

export { DAY, HOUR, MINUTE };
export const START = Date.parse("2026-06-01T00:00:00Z");

/** A bucket in memory, with S3's ETags. `around(call, perform)` sees every call, and can delay or fail it. */
export function memoryStore(name, around = (_call, perform) => perform()) {
  const objects = new Map();
  const operations = {
    get: (key) => objects.get(key),
    head: (key) => objects.get(key),
    put(key, content, { expect, metadata = {} } = {}) {
      if (expect !== undefined && expect !== (objects.get(key)?.etag ?? null)) return undefined;
      const body = Buffer.from(content);
      objects.set(key, { body, metadata, etag: createHash("md5").update(body).digest("hex") });
      return objects.get(key).etag;
    },
    delete: (key) => void objects.delete(key),
    list: (prefix, after) => [...objects.keys()].filter((key) => key.startsWith(prefix) && key > after).sort(),
  };
  const wrapped = Object.entries(operations).map(([operation, work]) => [
    operation,
    async (...given) => around({ store: name, operation, key: given[0] }, () => work(...given)),
  ]);
  return { ...Object.fromEntries(wrapped), objects, direct: operations };
}

/** A record from `{ name: "up" | "down" | ... }`, or from whole results by name. */
export function recordAt(at, statuses, more = {}) {
  const results = Object.entries(statuses).map(([name, result]) => {
    const { status } = typeof result === "string" ? { status: result } : result;
    const usual =
      status === "down"
        ? { kind: "server_error", summary: "HTTP 503 Service Unavailable" }
        : status === "maintenance"
          ? {}
          : { latencyMs: 100 };
    return { name, status, ...usual, ...(typeof result === "string" ? {} : result) };
  });
  return {
    version: 1,
    canary: "perch",
    region: "us-east-1",
    startedAt: new Date(at).toISOString(),
    intervalSeconds: 1800,
    timeoutSeconds: 840,
    quorum: 1,
    results,
    ...more,
  };
}

/** The status handler over buckets in memory, with a clock that the test sets. */
export function statusWorld(values, overrides = {}) {
  const world = {
    now: START,
    calls: [],
    log: [],
    mail: [],
    /** The waits that were asked for. They take no time. */
    sleeps: [],
    secrets: {},
    around: (_call, perform) => perform(),
    configure(next) {
      world.config = configOf(next, overrides.baseDir);
      world.plan = planStatus(world.config, planRuns(world.config));
    },
    /** Stores records as the canary would, and gives their keys. */
    store: (...records) =>
      records.map((record) => (world.history.direct.put(runKey(record), JSON.stringify(record)), runKey(record))),
    services: () => ({
      history: world.history,
      site: world.site,
      pageUrl: "https://status.example.com",
      now: () => world.now,
      sleep: async (ms) => void world.sleeps.push(ms),
      remainingMs: () => 120_000,
      log: { info: (line) => world.log.push(line), error: (line) => world.log.push(line) },
      readSecret: secretReader("us-east-1", world.secrets),
      apiUrl: "https://api.example.com",
      sendEmail: async (subject, text, channel) => void world.mail.push({ subject, text, channel }),
      ...overrides,
    }),
    update: (keys = []) => updateStatus(world.plan, world.services(), keys),
    /** A run at this time, and its event a moment later. */
    run(at, statuses, more = {}) {
      world.now = Math.max(world.now, at + 5000);
      return world.update(world.store(recordAt(at, statuses, more)));
    },
    /** Many runs, found by one catch-up after the last. */
    catchUp(records) {
      world.store(...records);
      world.now = records.reduce((latest, { startedAt }) => Math.max(latest, Date.parse(startedAt) + 5000), world.now);
      return world.update();
    },
    text: (path) => world.site.objects.get(path)?.body.toString(),
    json: (path) => JSON.parse(world.text(path)),
    files: () => Object.fromEntries([...world.site.objects.keys()].sort().map((path) => [path, world.text(path)])),
    endpoint: (name) => world.json("status.json").endpoints.find((endpoint) => endpoint.name === name),
    details: (name) =>
      world.json(`details/${world.endpoint(name).details}.json`).endpoints.find((endpoint) => endpoint.name === name),
    archive: () => decodeArchive(world.history.objects.get(STATE_KEY).body).archive,
    live: () => decodeLiveState(world.history.objects.get(LIVE_KEYS.state).body),
    /** All that is stored, whichever object holds it. */
    state() {
      const [archive, { log, alerts }] = [world.archive(), world.live()];
      const outbox = alerts.queues.flatMap(({ channel, outgoing, waiting }) =>
        [...outgoing.flatMap((message) => message.alerts), ...waiting].map((alert) => ({ channel, ...alert })),
      );
      return { rollups: archive.rollups, ...mergeLogs(archive, log), outbox };
    },
    /** The calls that some work makes. */
    async callsOf(work) {
      const before = world.calls.length;
      await work();
      return world.calls.slice(before);
    },
  };
  const around = (call, perform) => (world.calls.push(call), world.around(call, perform));
  world.history = memoryStore("history", around);
  world.site = memoryStore("site", around);
  world.configure(values);
  return world;
}

/** `count` runs, `every` apart, whose statuses come from `statusesOf(index, at)`. */
export function runsFrom(start, count, statusesOf, { every = 30 * MINUTE, ...more } = {}) {
  return Array.from({ length: count }, (_, index) =>
    recordAt(start + index * every, statusesOf(index, start + index * every), {
      intervalSeconds: every / 1000,
      ...more,
    }),
  );
}

export const writesIn = (calls) =>
  calls.filter(({ operation }) => operation === "put" || operation === "delete").map(({ key }) => key);
