import PostalMime from "postal-mime";
import { serveSubscriptions } from "../../api-lambda/subscriptions/serve-subscriptions";
import { sendMail } from "../../mail-lambda/send-mail";
import { planSubscribers } from "../../model/planning/subscriber-plan";
import { readDocument, updateDocument } from "../../model/storage/document";
import { SUBSCRIBERS } from "../../model/subscribers/list";
import { newToken } from "../../model/util/tokens";
import { website } from "./config";
import { statusWorld } from "./status";

export const FROM = "status@example.com";

/** Two components over three monitors, a monitor with a row of its own, and a private one. */
export const shop = (subscribers = {}, page = {}) => ({
  monitors: [
    website("card-gateway", { labels: ["payments"] }),
    website("ledger-db", { labels: ["payments"], public: false }),
    website("search-node", { labels: ["search"] }),
    website("blog", { display_name: "Blog" }),
    website("intranet", { public: false }),
  ],
  status_page: {
    title: "Acme",
    components: [
      { name: "payments", display_name: "Payments", labels: ["payments"] },
      { name: "search", display_name: "Search", labels: ["search"] },
    ],
    subscribers: { from: FROM, ...subscribers },
    ...page,
  },
});

export async function parseMail(mime) {
  const mail = await PostalMime.parse(mime);
  const header = (name) => mail.headers.find(({ key }) => key === name)?.value;
  return { ...mail, to: mail.to.map(({ address }) => address).join(), header, links: mail.text.match(/https?:\S+/g) };
}

/** The status handler, the form's function and the mailer over the same buckets in memory. */
export function subscriberWorld(values = shop()) {
  const world = statusWorld(values);
  let calls = 0;
  const list = async () => (await readDocument(world.history, SUBSCRIBERS)).subscribers;
  return Object.assign(world, {
    sent: [],
    rate: 14,
    beforeSend: async () => {},
    list,
    /** Each is an address, or `[address, ...components]`. */
    subscribe: (...people) =>
      updateDocument(world.history, SUBSCRIBERS, ({ subscribers }) => ({
        subscribers: subscribers.concat(
          people.map((person) => {
            const [email, ...names] = [person].flat();
            return { email, token: newToken(), since: world.now, components: names.length ? names : undefined };
          }),
        ),
      })),
    request(method, url, form = "") {
      const request = { method, path: new URL(url, "https://status.example.com").pathname, headers: {} };
      const body = Buffer.from(String(new URLSearchParams(form)));
      return serveSubscriptions({ ...request, body }, world.services(), planSubscribers(world.config));
    },
    /** One call of the mailer. Its pauses move the clock. */
    callMailer({ timeoutMs = 900_000, ...more } = {}) {
      const end = world.now + timeoutMs;
      const send = async (to, mime) => {
        const at = world.now;
        await world.beforeSend(to);
        world.sent.push({ to, mime, at });
      };
      return sendMail(planSubscribers(world.config), {
        ...world.services(),
        callId: `call-${++calls}`,
        transport: { rate: async () => world.rate, send },
        sleep: async (ms) => void (world.now += Math.ceil(ms)),
        remainingMs: () => end - world.now,
        ...more,
      });
    },
    /** Publishes the page, calls the mailer, and gives the mail that this sent, by address. */
    async newMail() {
      await world.update();
      const before = world.sent.length;
      await world.callMailer();
      const mails = await Promise.all(world.sent.slice(before).map(({ mime }) => parseMail(mime)));
      return mails.sort((a, b) => a.to.localeCompare(b.to));
    },
    headlines: async () => (await world.newMail()).map(({ to, subject }) => `${to.split("@")[0]}: ${subject}`),
  });
}
