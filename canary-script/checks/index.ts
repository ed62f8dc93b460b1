import type { CheckType, Monitor, MonitorOf } from "../../model/schema/monitors";
import type { Probe } from "./probe";
import { probeDns } from "./dns";
import { probeDocker } from "./docker";
import { probeDomain } from "./domain";
import { probeGrpc } from "./grpc";
import { probeHttp } from "./http";
import { probePing } from "./ping";
import { probePush } from "./push";
import { probeSsl } from "./ssl";
import { probeTcp } from "./tcp";
import { probeWebSocket } from "./websocket";

/** The table of check types. A type that has a schema and no line here does not compile. */
const PROBES: { [T in CheckType]: Probe<MonitorOf<T>> } = {
  website: probeHttp,
  api: probeHttp,
  dns: probeDns,
  ssl: probeSsl,
  tcp: probeTcp,
  grpc: probeGrpc,
  websocket: probeWebSocket,
  domain: probeDomain,
  ping: probePing,
  docker: probeDocker,
  push: probePush,
};

export function probeFor(monitor: Monitor): Probe<Monitor> {
  return PROBES[monitor.type] as Probe<Monitor>;
}
