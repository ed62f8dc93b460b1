// What each channel's reader sees, and how a channel reaches a server of one's own.
import { fullTargetOf } from "../../model/monitors/check-types";
import { press } from "../support/acknowledging";
import { alertingWorld } from "../support/alerting";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { CHANNEL_TYPES, chatService } from "../support/chat-services";
import { configOf, website, websites } from "../support/config";

const RUNBOOK = "https://wiki.example.com/pay_api?a=1";
const API = website("pay_api", {
  display_name: "API",
  group: "Payments",
  runbook: RUNBOOK,
  url: "https://shop.example.com/health?key=literal-key",
});
const FAILURE = {
  status: "down",
  summary: "BODY assertion failed",
  reason: "BODY assertion failed: got @here\nsold out",
};
const LINE = "Payments / API is down: BODY assertion failed [pay_api]";

async function connected(type, settings = {}, monitors = [API]) {
  const service = await chatService(type);
  const notifications = [{ ...service.channel, ...settings }];
  const world = alertingWorld({ monitors, notifications, ack_links: true, alarm_after_failures: 1 });
  Object.assign(world.secrets, service.secrets);
  await world.update();
  const bodies = () => service.requests.map(({ body }) => body);
  const link = () => /https:\/\/api\.example\.com\/ack\/[\w-]+/.exec(bodies()[0])[0];
  return { service, world, bodies, link };
}

describe.each(CHANNEL_TYPES)("%s", (type) => {
  test("gets the monitor, its group and its links, and hears of an acknowledgement", async () => {
    const { service, world, bodies, link } = await connected(type);
    await world.play({ pay_api: [FAILURE] });
    await press(world, link(), { minutes: 30, message: "Rolling back" });
    expect([service.complaints, world.log]).toEqual([[], []]);
    const [down, acknowledged] = bodies();
    for (const text of [RUNBOOK, "https://status.example.com/#pay_api"]) expect(down).toContain(text);
    expect(down).not.toMatch(/shop\.example|sold out/);
    expect([acknowledged.includes("Rolling back"), acknowledged.includes("/ack/")]).toEqual([true, false]);
    // A lock screen shows a chat message's start, or a push message's title and the start of its text.
    const hasTitle = ["ntfy", "pushover", "gotify", "apprise"].includes(type);
    if (type !== "webhook") expect(service.seen[0].split("\n")[Number(hasTitle)]).toContain(LINE);
  });

  test("gets details when it asks", async () => {
    const { service, world, bodies } = await connected(type, { details: true });
    await world.play({ pay_api: [FAILURE] });
    expect(service.complaints).toEqual([]);
    expect(bodies()[0]).toMatch(/https:\/\/shop\.example\.com\/health\?key=[^]*sold out/);
    expect(bodies()[0]).not.toContain("literal-key");
  });

  test.each([3, 18, 300])(
    "keeps within its limits with %i long alerts, and has a link to acknowledge",
    async (count) => {
      const monitors = websites(count, { runbook: `${RUNBOOK}&b=${"x".repeat(count === 3 ? 350 : 1)}` });
      const { service, world, bodies } = await connected(type, { details: true }, monitors);
      const failure = { ...FAILURE, summary: "No", reason: "<正_".repeat(count === 3 ? 300 : 1) };
      await world.play(Object.fromEntries(monitors.map(({ name }) => [name, [failure]])));
      expect([service.complaints, bodies()[0]]).toEqual([[], expect.stringContaining("/ack/")]);
    },
  );
});

test("a private monitor has no link to a row, and a runbook is never published", async () => {
  const { world, bodies } = await connected("telegram", {}, [
    { ...API, public: false },
    { ...API, name: "shown" },
  ]);
  await world.play({ pay_api: "d", shown: "u" });
  expect(bodies()[0]).not.toContain("#pay_api");
  expect(Object.values(world.files()).join()).not.toContain("wiki.example");
});

test.each([
  ["slack", ["S012AB3CD", "U0123", "@here"], ["<!subteam^S012AB3CD> <@U0123> <!here>"]],
  ["discord", ["123", "&45"], ["<@123> <@&45>", '"parse":[],"users":["123"],"roles":["45"]']],
  ["discord", "here", ['\\n@here"', '"parse":["everyone"]', "got @\u200Bhere"]],
  ["teams", "ada@example.com", ['"text":"<at>ada@example.com</at>","mentioned":{"id":"ada@example.com"']],
  ["google_chat", ["123", "all"], ["<users/123> <users/all>"]],
  ["telegram", ["@ada_l", "123"], ["\\n@ada_l", "tg://user?id=123"]],
])("%s pings %j for an outage, and for nothing else", async (type, mention, expected) => {
  const { service, world, bodies, link } = await connected(type, { mention, details: true });
  await world.play({ pay_api: [FAILURE] });
  await press(world, link());
  await world.play({ pay_api: "usss" });
  const [down, ...others] = bodies();
  expect([service.complaints, others.length]).toEqual([[], 3]);
  for (const text of expected)
    expect([down.includes(text), others.join().includes(text), text]).toEqual([true, false, text]);
});

test("a mention that could not ping is refused, with the forms that do", () => {
  const notifications = [{ type: "slack", webhook_url: "${AWS_SSM:url}", mention: "Ada Lovelace" }];
  expect(() => configOf({ monitors: [API], notifications })).toThrow(/Ada Lovelace.*a member id/);
});

test("ntfy's button posts to the alert's link", async () => {
  const { world, bodies, link } = await connected("ntfy");
  await world.play({ pay_api: "du" });
  const [down, recovered] = bodies().map((body) => JSON.parse(body).actions);
  expect([down, recovered]).toEqual([
    [{ action: "http", label: "Acknowledge", url: link(), method: "POST", clear: true }],
    undefined,
  ]);
});

test("an email channel gets its own monitors' mail on its own topic", async () => {
  const notifications = [{ type: "email", to: "lead@example.com", groups: "Payments" }];
  const world = alertingWorld({ monitors: [API, website("other")], notifications, alarm_after_failures: 1 });
  await world.play({ pay_api: [FAILURE], other: "d" });
  const text = `${LINE}\n\nRunbook: ${RUNBOOK}\nStatus page: https://status.example.com/#pay_api`;
  expect(world.mail).toEqual([{ channel: "email-channel", subject: "[perch] Payments / API is down", text }]);
});

test.each([
  [{ url: "https://me:pass@example.com/a/${AWS_SSM:/x/y}?k=v&bare#top" }, "https://example.com/a/***?k=***&***"],
  [{ url: "https://me:${AWS_SSM:/x/y}@example.com/@me" }, "https://example.com/@me"],
  [{ url: "${AWS_SECRET:url}" }, "***"],
  [{ type: "tcp", hostname: "${AWS_SSM:host}", port: 5432 }, "***:5432"],
  [{ type: "push" }, undefined],
])("the target of %j is %j", (keys, expected) => expect(fullTargetOf(keys)).toBe(expected));

describe("a server of one's own", () => {
  const authority = mint();
  const hosts = ["127.0.0.1"];
  const SELF_SIGNED = { allow_self_signed: true };

  test.each([
    ["a private CA", mint({ hosts, issuer: authority }), { ca_certificate: authority.cert }, undefined],
    ["another CA", mint({ hosts, issuer: mint() }), { ca_certificate: authority.cert }, "UNABLE_TO_"],
    ["a self-signed certificate that is allowed", mint({ hosts }), SELF_SIGNED, undefined],
    ["one that is not", mint({ hosts }), {}, "set ca_certificate or allow_self_signed"],
    ["one for another host", mint({ hosts: ["example.com"] }), SELF_SIGNED, "ALTNAME_INVALID"],
    ["one that has expired", mint({ hosts, days: -1 }), SELF_SIGNED, "CERT_HAS_EXPIRED"],
  ])("with %s", async (_title, leaf, settings, problem) => {
    const { url, requests } = await httpsServer(chainOf(leaf));
    const headers = { "X-Gate": "Key ${AWS_SSM:token}" };
    const { world } = await connected("gotify", { api_url: url, headers, ...settings });
    await world.play({ pay_api: "d" });
    expect(requests.map((request) => request.headers["x-gate"])).toEqual(problem ? [] : ["Key s3cret-token"]);
    expect(world.log).toEqual(problem ? [expect.stringContaining(problem)] : []);
  });
});
