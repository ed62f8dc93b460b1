import { MAX_SUBSCRIBERS, SUBSCRIBERS } from "../../model/subscribers/list";
import { REQUESTS } from "../../model/subscribers/requests";
import { problemsOf } from "../support/config";
import { post } from "../support/posted";
import { DAY, writesIn } from "../support/status";
import { shop, subscriberWorld } from "../support/subscribers";

const ask = (world, email) => world.request("POST", "/subscribe", { email });
const linkFor = async (world, email) => (await ask(world, email), (await world.newMail())[0].links[0]);
const everythingIn = ({ history, site, log }) =>
  [...history.objects.values(), ...site.objects.values()].map(({ body }) => body.toString()).join() + log.join();

test("a visitor confirms, chooses, and leaves with one click, and no GET changes anything", async () => {
  const world = subscriberWorld();
  const link = await linkFor(world, "  Ann+x@Bücher.example ");
  expect(link).toMatch(/^https:\/\/status\.example\.com\/subscribe\/\w{32}$/);
  const { body } = await world.request("GET", link);
  expect([...body.matchAll(/value="(.*?)"/g)].map(([, name]) => name)).toEqual(["payments", "search", "blog"]);
  await post(world, { updates: [[world.now, "investigating"]] });
  expect([await world.list(), await world.newMail()]).toEqual([[], []]);

  await world.request("POST", link, "components=search&components=intranet");
  expect(await world.list()).toMatchObject([{ email: "ann+x@xn--bcher-kva.example", components: ["search"] }]);
  await post(world, { id: "second", updates: [[world.now + 1, "investigating"]] });
  const [mail] = await world.newMail();
  expect(mail.header("list-unsubscribe-post")).toBe("List-Unsubscribe=One-Click");
  const leave = mail.header("list-unsubscribe").slice(1, -1);
  expect(writesIn(await world.callsOf(() => world.request("GET", leave)))).toEqual([]);
  for (const said of ["You have unsubscribed", "belongs to no subscription"]) {
    const answer = await world.request("POST", leave, "List-Unsubscribe=One-Click");
    expect(answer).toMatchObject({ statusCode: 200, body: expect.stringContaining(said) });
  }
  expect(everythingIn(world)).not.toContain("ann+x");
  expect((await world.request("POST", link)).statusCode).toBe(410);
  expect(await linkFor(world, "ann+x@bücher.example")).not.toBe(link);
});

test("a known address gets the same answer for the same work, and keeps its choice and its links", async () => {
  const world = subscriberWorld();
  await world.subscribe(["known@example.org", "search"]);
  const [before] = await world.list();
  const seen = [];
  for (const email of ["known@example.org", "new@example.org"])
    seen.push({ calls: await world.callsOf(async () => seen.push(await ask(world, email))) });
  expect(seen.slice(0, 2)).toEqual(seen.slice(2));
  expect([await ask(world, "new@example.org"), await world.list()]).toEqual([seen[0], [before]]);
  const mails = await world.newMail();
  expect(mails.map(({ to }) => to)).toEqual(["known@example.org", "new@example.org"]);
  expect((await world.request("GET", mails[0].links[0])).body).toContain('value="search" checked');
  await world.request("POST", mails[0].links[0]);
  expect(await world.list()).toEqual([{ ...before, components: undefined }]);
});

test("an address gets one mail a day, whose link then expires", async () => {
  const world = subscriberWorld();
  const link = await linkFor(world, "ann@example.org");
  await ask(world, "ANN@example.org");
  expect(await world.newMail()).toEqual([]);
  world.now += DAY;
  expect([(await world.request("POST", link)).statusCode, await world.list()]).toEqual([410, []]);
  expect(await linkFor(world, "ann@example.org")).not.toBe(link);
});

test("the daily cap holds for requests made at once, and leaving gives none of it back", async () => {
  const world = subscriberWorld(shop({ confirmations_per_day: 3 }));
  const answers = await Promise.all([1, 2, 3, 4, 5].map((number) => ask(world, `p${number}@example.org`)));
  expect(answers.map(({ statusCode }) => statusCode).sort()).toEqual([200, 200, 200, 429, 429]);
  const mails = await world.newMail();
  expect(mails).toHaveLength(3);
  await world.request("POST", mails[0].links[0].replace("/subscribe", "/unsubscribe"));
  expect([(await ask(world, "late@example.org")).statusCode, (await ask(world, mails[1].to)).statusCode]).toEqual([
    429, 429,
  ]);
  world.now += DAY;
  expect((await ask(world, "late@example.org")).statusCode).toBe(200);
  expect(subscriberWorld().config.subscribers.confirmations_per_day).toBe(100);
});

test.each([
  ...["", "ann", "ann@", "ann@localhost", "a@b@example.org", "a b@example.org", "ann@10.0.0.1", "a..b@example.org"],
  ...[
    "a@example.org,b@example.org",
    "a@example.org\r\nBcc: b",
    "<b>@example.org",
    "jörg@example.org",
    "a@example.org/x",
  ],
  `${"a".repeat(65)}@example.org`,
])("%j is refused", async (email) => {
  const world = subscriberWorld();
  expect([(await ask(world, email)).statusCode, writesIn(world.calls)]).toEqual([400, []]);
});

test("a full list refuses the form and a link that was sent earlier, and its members can still choose", async () => {
  const world = subscriberWorld();
  const link = await linkFor(world, "late@example.org");
  await world.subscribe(...Array.from({ length: MAX_SUBSCRIBERS }, (_, index) => `p${index}@example.org`));
  const own = `/subscribe/${(await world.list())[0].token}`;
  const answers = [
    await ask(world, "p1@example.org"),
    await world.request("POST", link),
    await world.request("POST", own),
  ];
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([409, 409, 200]);
});

test("corrupt requests are replaced, and a corrupt list is never written over", async () => {
  const world = subscriberWorld();
  world.history.direct.put(REQUESTS.key, "{");
  expect(await world.newMail()).toEqual([]);
  const link = await linkFor(world, "ann@example.org");
  world.history.direct.put(SUBSCRIBERS.key, "{");
  expect((await world.request("POST", link)).statusCode).toBe(503);
  expect([world.history.objects.get(SUBSCRIBERS.key).body.toString(), world.log.at(-1)]).toEqual([
    "{",
    expect.stringContaining("list.json in the history bucket is corrupt"),
  ]);
});

test("a private page cannot have subscribers, and the sender is one address that is never published", async () => {
  expect(problemsOf(shop({}, { password_hash: `sha256:${"0".repeat(64)}` }))).toEqual([
    expect.stringContaining("a private page cannot have subscribers"),
  ]);
  expect(problemsOf(shop({ from: "example.com" }))).toEqual([
    expect.stringMatching(/subscribers.*from.*write one address/),
  ]);
  const world = subscriberWorld(shop({ from: '"Acme, Inc." <Status@Example.com>' }));
  await ask(world, "ann@example.org");
  expect((await world.newMail())[0].from).toEqual({ name: "Acme, Inc.", address: "Status@example.com" });
  expect(JSON.stringify(world.files())).not.toMatch(/status@/i);
});
