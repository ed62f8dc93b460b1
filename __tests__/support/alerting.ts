import { httpServer } from "./servers";
import { MINUTE, START, statusWorld } from "./status";

const RESULTS = {
  u: "up",
  d: "down",
  s: "degraded",
  m: "maintenance",
  p: { status: "down", kind: "dependency", summary: "not checked, because its parent is down" },
  e: { status: "down", kind: "certificate", expiryOnly: true, summary: "the certificate expires in 9 days" },
};

const resultsAt = (stories, run) =>
  Object.fromEntries(Object.entries(stories).map(([name, story]) => [name, RESULTS[story[run]] ?? story[run]]));

/** A webhook. `events()` gives "monitor type" for each event so far, and `details()` the events whole. */
export async function webhook(more = {}, handler = undefined) {
  const server = await httpServer(handler);
  const details = () => server.requests.flatMap(({ body }) => JSON.parse(body).events);
  return {
    server,
    channel: { type: "webhook", webhook_url: server.url, signing_secret: "${AWS_SSM:key}", ...more },
    details,
    events: () => details().map(({ monitor, type }) => `${monitor} ${type}`),
  };
}

/** PagerDuty. `open()` gives the keys of the incidents that it has open. */
export async function pager(more = {}, handler = undefined) {
  const server = await httpServer(handler);
  const details = () => server.requests.map(({ body }) => JSON.parse(body));
  return {
    channel: { type: "pagerduty", api_url: server.url, routing_key: "${AWS_SSM:key}", ...more },
    details,
    events: () => details().map(({ payload, event_action }) => `${payload.component} ${event_action}`),
    open() {
      const latest = new Map(details().map(({ dedup_key, event_action }) => [dedup_key, event_action]));
      return [...latest].flatMap(([key, action]) => (action === "resolve" ? [] : key));
    },
  };
}

/** A status world that plays runs half an hour apart, a letter of RESULTS for each run of each monitor. */
export function alertingWorld(values, overrides = {}) {
  const world = statusWorld(values, overrides);
  world.secrets.PERCH_SECRET_KEY = "made-up";
  world.nextRun = START;
  world.play = async (stories, more = {}) => {
    for (let run = 0; run < Object.values(stories)[0].length; run++, world.nextRun += 30 * MINUTE)
      await world.run(world.nextRun, resultsAt(stories, run), more);
  };
  /** As `play`, with stories for each region, under a majority's quorum. A region is silent where its story has a -. */
  world.playRegions = async (storiesByRegion) => {
    const regions = Object.keys(storiesByRegion);
    const shared = { version: 2, regions, quorum: Math.floor(regions.length / 2) + 1 };
    const [story] = Object.values(storiesByRegion[regions[0]]);
    for (let run = 0; run < story.length; run++, world.nextRun += 30 * MINUTE) {
      for (const [index, region] of regions.entries()) {
        const results = resultsAt(storiesByRegion[region], run);
        if (Object.values(results).includes("-")) continue;
        await world.run(world.nextRun + index * 1000, results, { ...shared, region });
      }
    }
  };
  /** Changes these keys of the config, and makes the call that a deploy makes. */
  world.deploy = async (changes) => {
    values = { ...values, ...changes };
    world.now += MINUTE;
    world.configure(values);
    await world.update();
  };
  world.subjects = () => world.mail.map(({ subject }) => subject.replace("[perch] ", ""));
  return world;
}
