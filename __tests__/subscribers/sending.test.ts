import { SESv2Client } from "@aws-sdk/client-sesv2";
import { READS_OF_IDLE_MAILER } from "../../lib/cost/subscriber-usage";
import { sesTransport } from "../../mail-lambda/ses";
import { MAILER_STATE } from "../../model/subscribers/mailer-state";
import { post } from "../support/posted";
import { sesStandIn } from "../support/ses";
import { DAY, MINUTE, START } from "../support/status";
import { FROM, parseMail, subscriberWorld } from "../support/subscribers";

jest.setTimeout(120_000);

const people = (count) => Array.from({ length: count }, (_, index) => `p${index}@example.org`);
const reached = (world) => world.sent.map(({ to }) => to).sort();
const OPENED = [START, "investigating"];

async function incidentFor(count) {
  const world = subscriberWorld();
  await world.subscribe(...people(count));
  await post(world, { updates: [OPENED] });
  return world;
}

/** Does `act` as the mail with this number is sent. */
function atMail(world, number, act) {
  let count = 0;
  world.beforeSend = async (to) => ++count === number && act(to);
}

test("everyone gets one mail, within the rate in every second, over as many calls as it takes", async () => {
  const world = await incidentFor(600);
  await world.callMailer({ timeoutMs: MINUTE });
  expect(world.sent.length).toBeLessThan(600);
  await world.callMailer({ timeoutMs: MINUTE });
  expect(reached(world)).toEqual(people(600).sort());
  expect(world.sent.filter(({ at }, index) => world.sent[index + world.rate]?.at - at < 1000)).toEqual([]);
});

test("after a kill the next call takes over, and repeats at most one second's mail", async () => {
  const world = await incidentFor(100);
  await new Promise((killed) => {
    atMail(world, 40, () => (killed(), new Promise(() => {})));
    void world.callMailer();
  });
  await new Promise(setImmediate);
  world.now += 2 * MINUTE;
  await world.callMailer();
  expect([...new Set(reached(world))]).toEqual(people(100).sort());
  expect(world.sent.length).toBeLessThanOrEqual(100 + world.rate);
});

test("calls that start together or overlap send nothing twice", async () => {
  const world = await incidentFor(60);
  atMail(world, 20, () => world.callMailer());
  await Promise.all([world.callMailer(), world.callMailer()]);
  expect(reached(world)).toEqual(people(60).sort());
});

test("a confirmation does not wait for a mailing, and updates keep their order", async () => {
  const world = await incidentFor(40);
  world.rate = 1;
  atMail(world, 2, async () => {
    await world.request("POST", "/subscribe", { email: "new@example.org" });
    await post(world, { updates: [OPENED, [START + 1, "resolved", "Fixed."]] });
  });
  await world.callMailer();
  expect(world.sent.findIndex(({ to }) => to === "new@example.org")).toBeLessThan(12);
  const own = await Promise.all(
    world.sent.filter(({ to }) => to === "p7@example.org").map(({ mime }) => parseMail(mime)),
  );
  expect([world.sent.length, ...own.map(({ text }) => text.includes("Fixed."))]).toEqual([81, false, true]);
});

test("deleting the incident stops its mail", async () => {
  const world = await incidentFor(40);
  world.rate = 1;
  atMail(world, 2, () => post(world));
  await world.callMailer();
  expect(world.sent.length).toBeLessThan(12);
});

test("an idle call writes nothing, and reads what the estimate counts", async () => {
  const world = await incidentFor(1);
  await world.callMailer();
  const calls = await world.callsOf(() => world.callMailer());
  expect(calls.map(({ operation }) => operation)).toEqual(Array(READS_OF_IDLE_MAILER).fill("get"));
});

test("a corrupt state sends nothing again, and later news goes out", async () => {
  const world = await incidentFor(1);
  await world.callMailer();
  world.history.direct.put(MAILER_STATE.key, "{");
  expect([await world.headlines(), await world.headlines()]).toEqual([[], []]);
  await post(world, { updates: [OPENED, [START + 1, "resolved"]] });
  expect(await world.headlines()).toEqual(["p0: [Acme] Payments fail (resolved)"]);
});

describe("through SES's API", () => {
  async function throughSes(count) {
    const [world, ses] = [await incidentFor(count), await sesStandIn()];
    const credentials = { accessKeyId: "test", secretAccessKey: "test" };
    const client = new SESv2Client({ endpoint: ses.url, region: "us-east-1", credentials, maxAttempts: 1 });
    const call = () => world.callMailer({ transport: sesTransport(client, FROM, world.services().log) });
    return { world, ses, call, accepted: () => ses.mails.map(({ to }) => to).sort() };
  }

  test("what is throttled or fails is sent again, and nothing else is", async () => {
    const { ses, call, accepted } = await throughSes(40);
    let count = 0;
    ses.refuse = () => ({ 3: [429, "TooManyRequestsException"], 20: [500, "InternalFailure"] })[++count];
    await call();
    expect(accepted()).toEqual(people(40).sort());
  });

  test("in the sandbox an unverified recipient is passed over, and is in no log", async () => {
    const { world, ses, call, accepted } = await throughSes(3);
    ses.sandbox = ["p1@example.org"];
    await call();
    expect([accepted(), world.now - START >= 3000]).toEqual([["p1@example.org"], true]);
    expect(world.log.join()).toMatch(/^[^@]*SES refused 2 recipients[^@]*$/);
  });

  test("with an unverified sender the mail waits, for a day at most", async () => {
    for (const [waitMs, expected] of [
      [MINUTE, people(3)],
      [DAY, []],
    ]) {
      const { world, ses, call, accepted } = await throughSes(3);
      const problem = () => JSON.parse(world.history.objects.get(MAILER_STATE.key).body).problem;
      ses.identities = [];
      await expect(call()).rejects.toThrow(/^[^@]*not verified[^@]*$/);
      expect(problem()).toContain("not verified");
      ses.identities = ["example.com"];
      world.now += waitMs;
      await call();
      expect([accepted(), problem()]).toEqual([expected, undefined]);
    }
  });
});
