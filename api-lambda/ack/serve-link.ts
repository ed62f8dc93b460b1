// Serves the link in an alert. Previewers and mail scanners follow links, so a GET only shows a button, which posts.
import { randomUUID } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { ACK_PATH, isWellFormed, LINK_KEYS, selectorIn } from "../../model/alerts/ack-links";
import {
  acknowledge,
  acknowledgementFinder,
  ACKNOWLEDGEMENTS,
  MAX_ACK_MESSAGE_LENGTH,
  MAX_ACK_MINUTES,
  type Acknowledgement,
} from "../../model/alerts/acknowledgements";
import { alertKeyOf, selectOutages, type StoredAlerts } from "../../model/alerts/open-alerts";
import { LIVE_KEYS } from "../../model/aws/names";
import { readDocument } from "../../model/storage/document";
import type { Store } from "../../model/storage/store";
import { messageOf } from "../../model/util/errors";
import { oneLine, truncate } from "../../model/util/text";
import { MINUTE } from "../../model/util/time";
import type { ApiHandler, ApiRequest, ApiResponse, ApiServices } from "../http";
import { acknowledgedPage, formPage, noticePage } from "./page";

const METHODS = ["GET", "HEAD", "POST"];

async function readAlerts(history: Store): Promise<StoredAlerts> {
  const live = await history.get(LIVE_KEYS.state);
  if (!live) throw new Error(`${LIVE_KEYS.state} is missing`);
  return (JSON.parse(gunzipSync(live.body).toString()) as { alerts: StoredAlerts }).alerts;
}

/** From the page's form. ntfy's button sends no body. Undefined when `minutes` is out of range. */
function termsIn(body: Buffer, now: number): Pick<Acknowledgement, "until" | "message"> | undefined {
  const form = new URLSearchParams(body.toString());
  const message = truncate(oneLine(form.get("message") ?? ""), MAX_ACK_MESSAGE_LENGTH) || undefined;
  if (!form.get("minutes")) return { message };
  const minutes = Number(form.get("minutes"));
  const isValid = Number.isInteger(minutes) && minutes >= 1 && minutes <= MAX_ACK_MINUTES;
  return isValid ? { message, until: now + minutes * MINUTE } : undefined;
}

async function serve({ method, path, body }: ApiRequest, { history, now }: ApiServices): Promise<ApiResponse> {
  if (!METHODS.includes(method)) {
    const refusal = noticePage(405, "Open this link in a browser", "It takes only GET and POST.");
    return { ...refusal, headers: { ...refusal.headers, allow: METHODS.join(", ") } };
  }
  const token = path.slice(ACK_PATH.length);
  const selector = isWellFormed(token) && selectorIn(token, (await readDocument(history, LINK_KEYS)).linkKeys);
  if (!selector) return noticePage(404, "This link is not valid", "Check that all of it was copied, or use perch ack.");

  const [alerts, { acknowledgements }] = await Promise.all([
    readAlerts(history),
    readDocument(history, ACKNOWLEDGEMENTS),
  ]);
  const outages = selectOutages(alerts, selector);
  const [first] = outages;
  if (!first)
    return noticePage(410, "This alert is over", "There is nothing to acknowledge. A new alert has a link of its own.");

  const at = now();
  const acknowledgementOf = acknowledgementFinder(acknowledgements, alerts.outages, at);
  const waiting = outages.filter((outage) => !acknowledgementOf(outage));
  if (waiting.length === 0) return acknowledgedPage(outages, acknowledgementOf(first) as Acknowledgement, at);
  if (method !== "POST") return formPage(waiting, at);

  const terms = termsIn(body, at);
  if (!terms) return noticePage(400, "Nothing was acknowledged", `Give from 1 to ${MAX_ACK_MINUTES} minutes, or none.`);
  const acknowledgement = { id: randomUUID(), keys: waiting.map(alertKeyOf), at, ...terms };
  await acknowledge(history, acknowledgement, alerts.outages);
  return acknowledgedPage(waiting, acknowledgement, at);
}

export const serveAckLink: ApiHandler = (request, services) =>
  serve(request, services).catch((error: unknown) => {
    services.log.error(`A link to acknowledge an alert could not be served: ${messageOf(error)}`);
    return noticePage(503, "Perch could not do that", "Try again in a moment, or use perch ack.");
  });
