// SES's API as its documentation describes it, which moto does not go as far as: the account, identities and refusals.
import { httpServer } from "./servers";

/** Set `sandbox` to the verified recipients. `refuse(to)` may give `[status, type]`. */
export async function sesStandIn() {
  const ses = { mails: [], identities: ["example.com"], sandbox: undefined, refuse: () => undefined };
  const isVerified = (address) => ses.identities.some((each) => address === each || address.endsWith(`@${each}`));
  const failure = (status, type, message = type) => ({ status, type, body: { message } });
  function send({ Destination, Content }) {
    const [to, mime] = [Destination.ToAddresses.join(), Buffer.from(Content.Raw.Data, "base64")];
    const [, from] = /^From:[^<]*<(.*)>/m.exec(mime.toString());
    const unverified = [!isVerified(from) && from, ses.sandbox && !ses.sandbox.includes(to) && to].filter(Boolean);
    const problem = "Email address is not verified. The following identities failed the check in region US-EAST-1";
    if (unverified.length > 0) return failure(400, "MessageRejected", `${problem}: ${unverified.join(", ")}`);
    const refusal = ses.refuse(to);
    return refusal ? failure(...refusal) : { body: { MessageId: String(ses.mails.push({ to, mime })) } };
  }
  function answer({ url, body }) {
    const [resource, name] = url.split("/").slice(3).map(decodeURIComponent);
    if (resource === "outbound-emails") return send(JSON.parse(body));
    if (resource === "identities")
      return ses.identities.includes(name)
        ? { body: { VerifiedForSendingStatus: true } }
        : failure(404, "NotFoundException");
    const SendQuota = ses.sandbox ? { MaxSendRate: 1, Max24HourSend: 200 } : { MaxSendRate: 14, Max24HourSend: 50_000 };
    return { body: { ProductionAccessEnabled: !ses.sandbox, SendingEnabled: true, SendQuota } };
  }
  const { url } = await httpServer((request, response) => {
    const { status = 200, type, body } = answer(request);
    response.writeHead(status, { "Content-Type": "application/json", ...(type && { "x-amzn-ErrorType": type }) });
    response.end(JSON.stringify(body));
  });
  return Object.assign(ses, { url });
}
