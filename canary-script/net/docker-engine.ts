// Reads a container's state from the Docker Engine API. Any fault here is Perch's own: it says nothing of the container.
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { connect } from "node:net";
import { LIMITS } from "../../model/limits";
import { isRecord } from "../../model/util/collections";
import { codeOrNameOf } from "../../model/util/errors";
import { tryParseJson } from "../../model/util/json";
import type { Attempt } from "../attempt/attempt";
import { CannotCheck } from "../attempt/verdict";
import { within } from "../attempt/within";

/** All that Perch takes from the reply, which also holds the container's environment. */
export interface ContainerState {
  status: string;
  /** Empty when it has no health check. */
  health: string;
  exitCode: unknown;
  outOfMemory: boolean;
  /** By its restart policy. */
  restarts: number;
}

const unreadable = (observed: string): CannotCheck =>
  new CannotCheck("Docker's answer cannot be read", {
    observed,
    transient: true,
    nextStep: "Check that --docker-socket is Docker's, and that any proxy in front of it allows reading containers.",
  });

async function request(path: string, socketPath: string, attempt: Attempt): Promise<[IncomingMessage, Buffer]> {
  const sent = get({ path, createConnection: () => attempt.own(connect({ path: socketPath })) });
  const [response] = (await once(
    sent.on("error", () => undefined),
    "response",
  )) as [IncomingMessage];
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > LIMITS.bodyBytes) throw unreadable("it is too large");
    chunks.push(chunk);
  }
  return [response, Buffer.concat(chunks)];
}

/** When no container has a name such as "db", Docker answers for any whose id starts with those letters. */
const matchedOnlyById = (container: string, { Id, Name }: Record<string, unknown>): boolean =>
  container.length < 12 && String(Id).startsWith(container) && Name !== `/${container}`;

async function inspect(container: string, socketPath: string, attempt: Attempt): Promise<{ state?: ContainerState }> {
  const [{ statusCode: pinged, headers }] = await request("/_ping", socketPath, attempt);
  if (pinged !== 200) throw unreadable(`HTTP ${pinged} for /_ping`);
  const version = /^\d+\.\d+$/.exec(String(headers["api-version"]))?.[0];
  const path = `${version ? `/v${version}` : ""}/containers/${container}/json`;
  const [{ statusCode }, body] = await request(path, socketPath, attempt);
  if (statusCode === 404) return {};
  if (statusCode !== 200) throw unreadable(`HTTP ${statusCode}`);
  const reply = tryParseJson(body);
  if (!isRecord(reply) || !isRecord(reply.State) || typeof reply.State.Status !== "string")
    throw unreadable("it has no State.Status");
  if (matchedOnlyById(container, reply)) return {};
  const { Status: status, Health, ExitCode: exitCode, OOMKilled } = reply.State;
  const health = isRecord(Health) ? String(Health.Status ?? "") : "";
  return {
    state: { status, health, exitCode, outOfMemory: OOMKilled === true, restarts: Number(reply.RestartCount ?? 0) },
  };
}

/** Undefined when there is no such container. */
export async function stateOfContainer(
  container: string,
  socketPath: string,
  attempt: Attempt,
): Promise<ContainerState | undefined> {
  // If the attempt kept the deadline, a slow Docker would be reported as the container's timeout.
  const found = await attempt
    .untimed(() => within(attempt.remainingMs, inspect(container, socketPath, attempt)))
    .catch((error: unknown) => {
      if (error instanceof CannotCheck) throw error;
      throw new CannotCheck("Docker's socket cannot be reached", {
        code: codeOrNameOf(error),
        observed: `${codeOrNameOf(error)} at ${socketPath}`,
        transient: true,
        nextStep: "Check that Docker is running, and that this user may open the socket.",
      });
    });
  if (!found) throw new CannotCheck("Docker does not answer in time", { transient: true, nextStep: "Check its load." });
  return found.state;
}
