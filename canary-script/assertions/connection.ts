import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";
import type { ConnectionAssertion } from "../../model/schema/assertions";
import type { TlsSettings } from "../../model/schema/monitors";
import type { Attempt } from "../attempt/attempt";
import { judgeCertificate, requireCertificate } from "./certificate";
import { checkEach } from "./check-each";
import { assertResponseTime } from "./response-time";

type Asserting = TlsSettings & { assertions: ConnectionAssertion[] };

/** Call it while the socket is open, since Node forgets the certificate when the server closes it. */
export async function assertCertificate(monitor: Asserting, socket: Socket, attempt: Attempt): Promise<void> {
  if (socket instanceof TLSSocket) judgeCertificate(monitor, socket, attempt);
  else await requireCertificate(monitor, "the connection has no TLS", attempt);
}

export function assertLatency({ assertions }: Asserting, latencyMs: number, attempt: Attempt): Promise<void> {
  const rules = assertions.filter((assertion) => assertion.type === "RESPONSE_TIME");
  return checkEach(rules, attempt, (rule) => assertResponseTime(rule, latencyMs));
}
