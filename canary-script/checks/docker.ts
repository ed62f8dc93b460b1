import type { MonitorOf } from "../../model/schema/monitors";
import { Payload } from "../assertions/payload";
import { CannotCheck, CheckFailure, StateUnknown } from "../attempt/verdict";
import { stateOfContainer, type ContainerState } from "../net/docker-engine";
import type { Probe } from "./probe";

/** Docker's other words for a state are not quoted, since a summary holds nothing observed. */
const STOPPED = new Map([
  ["paused", "is paused"],
  ["restarting", "is restarting"],
  ["exited", "has exited"],
  ["created", "was never started"],
]);

function stoppedFailure({ status, exitCode, outOfMemory }: ContainerState): CheckFailure {
  const hasEnded = status === "exited" || status === "restarting";
  return new CheckFailure("stopped", `the container ${STOPPED.get(status) ?? "is not running"}`, {
    observed: hasEnded ? `exit code ${String(exitCode)}${outOfMemory ? ", out of memory" : ""}` : undefined,
    transient: true,
    nextStep: "Look at docker logs.",
  });
}

export const probeDocker: Probe<MonitorOf<"docker">> = async ({ container }, attempt, { dockerSocket }) => {
  if (!dockerSocket)
    throw new CannotCheck("no Docker socket was given", { nextStep: "Add --docker-socket /var/run/docker.sock." });
  const state = await stateOfContainer(container.replace(/^\//, ""), dockerSocket, attempt);
  if (!state)
    throw new CheckFailure("stopped", "there is no such container", {
      // Compose removes a container before it makes the next one.
      transient: true,
      nextStep: "Compare container with the names in docker ps --all.",
    });
  // A paused container also has Running: true, so only the status tells.
  if (state.status !== "running") throw stoppedFailure(state);
  if (state.health === "unhealthy")
    throw new CheckFailure("server_error", "the container is unhealthy", {
      nextStep: "docker inspect shows the output of its health check.",
    });
  // One that crashes before its health check has a verdict would never get one. A start by hand resets the count.
  if (state.health === "starting" && state.restarts > 0)
    throw new CheckFailure("stopped", "the container has restarted, and is not healthy yet", {
      transient: true,
      nextStep: "Look at docker logs.",
    });
  if (state.health === "starting") throw new StateUnknown();
  return new Payload("");
};
