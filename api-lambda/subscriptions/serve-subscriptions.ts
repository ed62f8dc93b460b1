// The form, and the links in subscribers' mail. A request holds an address or a token, so nothing of one is logged.
// A GET changes nothing, since mail scanners follow links.
import { SUBSCRIBE_PATH, UNSUBSCRIBE_PATH } from "../../model/formats/links";
import { wordsOf } from "../../model/languages";
import type { SubscriberPlan } from "../../model/planning/subscriber-plan";
import { readDocument, updateDocument } from "../../model/storage/document";
import { addressOf } from "../../model/subscribers/address";
import { forgetAddresses } from "../../model/subscribers/leave";
import {
  ListIsFull,
  MAX_SUBSCRIBERS,
  SUBSCRIBERS,
  withSubscribers,
  type Subscriber,
} from "../../model/subscribers/list";
import { currentRequests, readRequests, REQUESTS, type Requests } from "../../model/subscribers/requests";
import { messageOf } from "../../model/util/errors";
import { newToken } from "../../model/util/tokens";
import { response, type ApiHandler, type ApiRequest, type ApiResponse, type ApiServices } from "../http";
import { addressPage, confirmPage, leavePage, messagePage, subscriptionPage } from "./pages";

/** Room for every choice to be ticked. */
const MAX_FORM_BYTES = 100_000;
/** CloudFront would replace a 404 with the status page's own. */
const GONE = 410;

class CapReached extends Error {}

/** Whether the address is subscribed changes nothing here: not the answer, not the work and not the mail. */
async function requestLink(typed: string, { history, now }: ApiServices, plan: SubscriberPlan): Promise<ApiResponse> {
  const words = wordsOf(plan).subscribe;
  const email = addressOf(typed);
  if (!email) return addressPage(plan, 400, words.invalid);
  const { subscribers } = await readDocument(history, SUBSCRIBERS);
  if (subscribers.length >= MAX_SUBSCRIBERS) throw new ListIsFull(subscribers.length + 1);

  const token = newToken();
  const add = (stored: Requests): Requests => {
    const { requests, times } = currentRequests(stored, now());
    // A write that is retried after a lost response finds its own request, which may have reached the cap.
    if (requests.some((request) => request.token === token)) return stored;
    if (times.length >= plan.confirmationsPerDay) throw new CapReached();
    if (requests.some((request) => request.email === email)) return stored;
    const at = Math.max(now(), (times.at(-1) ?? 0) + 1);
    return { requests: [...requests, { email, token, at }], times: [...times, at] };
  };
  await updateDocument(history, REQUESTS, add, { replaceCorrupt: true });
  return messagePage(plan, 200, words.email, words.sent);
}

/** Whose link this is. Someone who was subscribed already has a second token, from the form, for a day. */
async function ownerOf(
  token: string,
  { history, now }: ApiServices,
): Promise<{ email?: string; subscriber?: Subscriber }> {
  const { subscribers } = await readDocument(history, SUBSCRIBERS);
  const hasToken = (entry: { token: string }): boolean => entry.token === token;
  const { email } = subscribers.find(hasToken) ?? (await readRequests(history, now())).find(hasToken) ?? {};
  return { email, subscriber: subscribers.find((each) => each.email === email) };
}

/** No tick means everything. */
function chosenIn(form: URLSearchParams, { choices }: SubscriberPlan): string[] | undefined {
  const ticked = new Set(form.getAll("components"));
  const chosen = choices.offered.map(({ name }) => name).filter((name) => ticked.has(name));
  return chosen.length > 0 ? chosen : undefined;
}

async function answer(request: ApiRequest, services: ApiServices, plan: SubscriberPlan): Promise<ApiResponse> {
  const { subscribe: formWords, mail: words } = wordsOf(plan);
  const [, action, token] = request.path.split("/");
  const isPost = request.method === "POST";
  const form = new URLSearchParams(request.body.toString());
  if (action === SUBSCRIBE_PATH && !token)
    return isPost ? requestLink(form.get("email") ?? "", services, plan) : addressPage(plan, 200, formWords.emailHint);

  const { email, subscriber } = await ownerOf(token ?? "", services);
  if (action === UNSUBSCRIBE_PATH) {
    // Mail providers repeat a one-click request that fails.
    if (!email || !token) return messagePage(plan, isPost ? 200 : GONE, words.unsubscribe, words.leftAlready);
    if (!isPost) return leavePage(plan, email, token);
    await forgetAddresses(services.history, new Set([email]));
    return messagePage(plan, 200, words.left, words.forgotten);
  }

  if (!email || !token) return addressPage(plan, GONE, words.expired);
  if (!isPost)
    return subscriber ? subscriptionPage(plan, subscriber, words.subscription) : confirmPage(plan, email, token);
  const confirmed = { email, token, since: services.now(), ...subscriber, components: chosenIn(form, plan) };
  await updateDocument(services.history, SUBSCRIBERS, ({ subscribers }) => ({
    subscribers: withSubscribers(subscribers, [confirmed]),
  }));
  return subscriptionPage(plan, confirmed, subscriber ? words.saved : words.subscribed);
}

/** `perch dev` has no plan for a config without subscribers. */
export const serveSubscriptions: ApiHandler<SubscriberPlan | undefined> = async (request, services, plan) => {
  if (!plan) return response(404, "text/plain", "This page has no subscribers.");
  const words = wordsOf(plan).subscribe;
  if (request.body.length > MAX_FORM_BYTES) return addressPage(plan, 413, words.invalid);
  try {
    return await answer(request, services, plan);
  } catch (error) {
    if (error instanceof ListIsFull) return messagePage(plan, 409, words.email, words.full);
    if (error instanceof CapReached) return messagePage(plan, 429, words.email, words.later);
    services.log.error(`A subscription could not be served: ${messageOf(error)}`);
    return messagePage(plan, 503, words.email, words.later);
  }
};
