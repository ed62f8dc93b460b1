// Asks a server, in its own protocol, whether it is ready. An open port does not show that.
import type { Socket } from "node:net";
import type { TcpMonitor } from "../../../model/schema/monitors";
import type { Attempt } from "../../attempt/attempt";
import { Dialogue, type Purpose } from "../dialogue";
import type { Handshake, StartTls } from "./handshake";
import { mysql } from "./mysql";
import { postgres } from "./postgres";
import { redis } from "./redis";
import { smtp } from "./smtp";

type Protocol = NonNullable<TcpMonitor["protocol"]>;

const PURPOSE: Purpose = {
  activity: "waiting for the server's handshake",
  goal: "its handshake was done",
  checkPort: "Check port, protocol and tls.",
};

const PROTOCOLS: Record<Protocol, [label: string, Handshake]> = {
  postgres: ["PostgreSQL", postgres],
  mysql: ["MySQL", mysql],
  redis: ["Redis", redis],
  smtp: ["SMTP", smtp],
};

export function shakeHands(
  protocol: Protocol,
  socket: Socket,
  startTls: StartTls | undefined,
  attempt: Attempt,
): Promise<string | Buffer> {
  const [label, handshake] = PROTOCOLS[protocol];
  attempt.enter(PURPOSE.activity);
  return handshake(new Dialogue(socket, attempt, label, PURPOSE), startTls);
}
