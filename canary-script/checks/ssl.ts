import type { TLSSocket } from "node:tls";
import type { SslMonitor } from "../../model/schema/monitors";
import { iso } from "../../model/util/time";
import { judgeCertificate } from "../assertions/certificate";
import { checkEach } from "../assertions/check-each";
import { assertionFailure, holds } from "../assertions/compare";
import { Payload } from "../assertions/payload";
import { assertResponseTime } from "../assertions/response-time";
import type { Attempt } from "../attempt/attempt";
import type { Probe } from "./probe";
import { wireName } from "../attempt/host-names";
import { leafOf } from "../net/certificate-path";
import { closeCleanly } from "../net/socket-io";
import { goodbyeOf, requestTls } from "../net/starttls";
import { connectTcp } from "../net/tcp-connect";
import { startTls } from "../net/tls-connect";

async function checkCertificate(monitor: SslMonitor, socket: TLSSocket, attempt: Attempt): Promise<Payload> {
  const latencyMs = attempt.answered();
  const { subject, issuer, valid_to, fingerprint256 } = leafOf(socket);
  judgeCertificate(monitor, socket, attempt);

  const others = monitor.assertions.filter((assertion) => assertion.type !== "CERTIFICATE_EXPIRY");
  await checkEach(others, attempt, async (assertion) => {
    if (assertion.type === "RESPONSE_TIME") assertResponseTime(assertion, latencyMs);
    else {
      // A field can appear several times in a name, and Node then gives a list.
      const values = [(assertion.type === "CERTIFICATE_SUBJECT" ? subject : issuer)?.[assertion.field] ?? []].flat();
      if (!(await holds(assertion, values, "any", attempt))) throw assertionFailure(assertion, values, "certificate");
    }
  });
  return new Payload(JSON.stringify({ subject, issuer, valid_to: iso(Date.parse(valid_to)), fingerprint256 }));
}

export const probeSsl: Probe<SslMonitor> = async (monitor, attempt, { resolver }) => {
  const { starttls } = monitor;
  const host = wireName(monitor.hostname);
  const plain = await connectTcp(host, monitor.port, attempt, resolver);
  if (starttls) await requestTls(plain, starttls, attempt);
  const socket = await startTls(plain, host, { tls: monitor, sni: monitor.sni, certificateOnly: true }, attempt);
  try {
    return await checkCertificate(monitor, socket, attempt);
  } finally {
    await closeCleanly(socket, attempt, starttls && goodbyeOf(starttls));
  }
};
