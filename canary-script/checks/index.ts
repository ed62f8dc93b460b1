import type { Monitor } from "../../model/schema/monitors";
import type { Probe } from "../engine/probe";
import { probeDns } from "./dns";
import { probeHttp } from "./http";
import { probeSsl } from "./ssl";
import { probeTcp } from "./tcp";

const PROBES: { [T in Monitor["type"]]: Probe<Monitor & { type: T }> } = {
  website: probeHttp,
  api: probeHttp,
  dns: probeDns,
  ssl: probeSsl,
  tcp: probeTcp,
};

export function probeFor(monitor: Monitor): Probe<Monitor> {
  return PROBES[monitor.type] as Probe<Monitor>;
}
