import * as z from "zod";
import type { presentation, tlsSettings } from "./check-types/common";
import { dns } from "./check-types/dns";
import { docker } from "./check-types/docker";
import { domain } from "./check-types/domain";
import { grpc } from "./check-types/grpc";
import { http } from "./check-types/http";
import { ping } from "./check-types/ping";
import { push } from "./check-types/push";
import { ssl } from "./check-types/ssl";
import { tcp } from "./check-types/tcp";
import { websocket } from "./check-types/websocket";

export { presentation } from "./check-types/common";

export const monitor = z.discriminatedUnion("type", [http, dns, ssl, tcp, grpc, websocket, domain, ping, docker, push]);

/** Dependencies on other monitors, which the loader works out. */
interface ResolvedDependencies {
  /** The extracted variables that it uses, each with the monitor that provides it. */
  uses?: { variable: string; provider: string }[];
  /** The blueprint step before it. It runs after that step, whether that one passes or fails. */
  follows?: string;
}

export type Monitor = z.infer<typeof monitor> & ResolvedDependencies;
export type CheckType = Monitor["type"];
export type MonitorOf<T extends CheckType> = Monitor & { type: T };
export type HttpMonitor = z.infer<typeof http> & ResolvedDependencies;
export type DnsMonitor = z.infer<typeof dns> & ResolvedDependencies;
export type SslMonitor = z.infer<typeof ssl> & ResolvedDependencies;
export type TcpMonitor = z.infer<typeof tcp> & ResolvedDependencies;
export type PushMonitor = z.infer<typeof push> & ResolvedDependencies;
export type TlsSettings = z.infer<typeof tlsSettings>;
export type Presentation = z.infer<z.ZodObject<typeof presentation>> & { name: string };
