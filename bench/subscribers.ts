// One incident to a full list, through the real mailer and SES's client, with SES's rate on a simulated clock.
import { createServer } from "node:http";
import { SESv2Client } from "@aws-sdk/client-sesv2";
import { listenOnLoopback } from "../cli/local/site-server";
import { sendMail } from "../mail-lambda/send-mail";
import { sesTransport } from "../mail-lambda/ses";
import { MAILER } from "../model/planning/function-sizes";
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import type { DocumentStore } from "../model/storage/document";
import { MAX_SUBSCRIBERS, SUBSCRIBERS } from "../model/subscribers/list";
import { iso, MINUTE, SECOND } from "../model/util/time";
import { newToken } from "../model/util/tokens";

/** What a new production account usually has. */
const RATE = 14;

function storeOf(documents: Record<string, unknown>): DocumentStore {
  const objects = new Map(Object.entries(documents).map(([key, value]) => [key, Buffer.from(JSON.stringify(value))]));
  return {
    get: async (key) => (objects.has(key) ? { body: objects.get(key) as Buffer, etag: "" } : undefined),
    put: async (key, body) => (objects.set(key, Buffer.from(body)), ""),
  };
}

export async function* subscriberRows(): AsyncGenerator<string[]> {
  const server = createServer((request, response) =>
    request.resume().on("end", () => response.end(JSON.stringify({ SendQuota: { MaxSendRate: RATE } }))),
  );
  const credentials = { accessKeyId: "bench", secretAccessKey: "bench" };
  const client = new SESv2Client({ endpoint: await listenOnLoopback(server, 0), region: "us-east-1", credentials });
  const from = { name: "Bench", address: "status@example.com" };
  const plan: SubscriberPlan = {
    title: "Bench",
    language: "en",
    from,
    confirmationsPerDay: 1,
    choices: { offered: [], moved: [] },
  };
  const ses = sesTransport(client, from.address, console);

  const start = Date.now();
  const updates = [{ at: iso(start), status: "investigating", message: "Card payments are failing. ".repeat(10) }];
  const announcement = { id: "a", title: "Payments fail", impact: "major", monitors: [], ended_at: null, updates };
  const site = storeOf({
    "status.json": {
      page: { time_zone: "UTC" },
      endpoints: [],
      incidents: [],
      maintenance: [],
      announcements: [{ ...announcement, started_at: iso(start) }],
    },
    "history.json": { incidents: [], announcements: [] },
  });
  const subscribers = Array.from({ length: MAX_SUBSCRIBERS }, (_, index) => ({
    email: `p${index}@example.org`,
    token: newToken(),
    since: 0,
  }));
  const reached = new Set<string>();
  let now = start;
  const before = process.cpuUsage();
  await sendMail(plan, {
    history: storeOf({ [SUBSCRIBERS.key]: { version: SUBSCRIBERS.version, subscribers } }),
    site,
    transport: { rate: ses.rate, send: (to, mime) => ses.send(to, mime).then(() => void reached.add(to)) },
    pageUrl: "https://status.example.com",
    callId: "bench",
    now: () => now,
    sleep: async (ms) => void (now += ms),
    remainingMs: () => start + MAILER.timeoutSeconds * SECOND - now,
    log: { info: () => undefined, error: console.error },
  });
  const { user, system } = process.cpuUsage(before);
  server.close();
  const [minutes, cpuMs] = [(now - start) / MINUTE, (user + system) / 1000 / reached.size];
  yield [
    `An incident to ${MAX_SUBSCRIBERS} subscribers, at ${RATE} a second`,
    `${reached.size} reached in ${minutes.toFixed(1)} simulated minutes; ${cpuMs.toFixed(1)} ms of CPU a mail`,
    "All reached",
  ];
}
