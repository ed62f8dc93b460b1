// Kuma can ask several Docker hosts. An agent asks only its own, so each further host gets an agent.
import { LIMITS } from "../../model/limits";
import { unique } from "../../model/util/collections";
import { CannotImport, HOME_AGENT, type MonitorKeys } from "../common/draft";
import type { Section } from "../common/section";
import { rowsOf, type Tables } from "./tables";

/** The agents that Docker hosts may take. The rest are kept for the other monitors. */
const MAX_HOSTS = LIMITS.agents - LIMITS.monitors / LIMITS.monitorsPerAgent;

export function dockerConverter(tables: Tables): (monitor: Section) => MonitorKeys {
  const hosts = new Map(rowsOf(tables, "docker_host").map((host) => [host.text("id"), host]));
  const containers = rowsOf(tables, "monitor").filter((monitor) => monitor.text("type") === "docker");
  const used = unique(containers.map((monitor) => monitor.text("docker_host")));
  const local = used.findIndex((id) => hosts.get(id)?.text("docker_type") !== "tcp");
  return (monitor) => {
    const index = used.indexOf(monitor.text("docker_host"));
    if (index >= MAX_HOSTS) throw new CannotImport("There are more Docker hosts than Perch can have agents");
    const location = index === local ? HOME_AGENT : `docker-${index + 1}`;
    const name = hosts.get(used[index])?.text("name") ?? used[index];
    if (index !== local)
      monitor.notes.add(
        "action",
        `An agent asks only its own Docker, so Kuma's Docker host "${name}" gets the agent "${location}".`,
      );
    return { type: "docker", container: monitor.text("docker_container"), location };
  };
}
