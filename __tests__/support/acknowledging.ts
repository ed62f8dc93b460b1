import { serveAckLink } from "../../api-lambda/ack/serve-link";
import { writesIn } from "./status";

/** Follows an alert's link, with no event for what it writes. */
export async function followLink(world, url, method = "GET", form = {}) {
  const body = Buffer.from(new URLSearchParams(form).toString());
  const request = { method, path: new URL(url).pathname, query: new URLSearchParams(), headers: {}, body };
  let answer;
  const calls = await world.callsOf(async () => (answer = await serveAckLink(request, world.services(), undefined)));
  return { ...answer, calls, written: writesIn(calls) };
}

/** Presses the button, and makes the call that S3 then would. */
export async function press(world, url, form = {}) {
  const answer = await followLink(world, url, "POST", form);
  if (answer.written.length > 0) await world.update(answer.written);
  return answer;
}
