// Reading, writing and closing for the checks that speak a protocol themselves.
import type { Socket } from "node:net";
import type { Attempt } from "../attempt/attempt";
import { within } from "../attempt/within";
import { networkFailure } from "./network-failure";

/** A check's own waits end this long before the deadline, which leaves it time to judge what they found. */
export const DEADLINE_MARGIN_MS = 20;

const CLOSE_WAIT_MS = 500;
const WAKING_EVENTS = ["readable", "end", "close"];

function nextEvent(socket: Socket): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      for (const event of WAKING_EVENTS) socket.off(event, wake);
      resolve();
    };
    for (const event of WAKING_EVENTS) socket.on(event, wake);
  });
}

/** The next bytes from the server, or undefined once it has closed the connection. */
export async function readChunk(socket: Socket): Promise<Buffer | undefined> {
  for (;;) {
    const chunk = socket.read() as Buffer | null;
    if (chunk) return chunk;
    if (socket.errored) throw networkFailure(socket.errored);
    if (socket.readableEnded || socket.destroyed) return undefined;
    await nextEvent(socket);
  }
}

export function write(socket: Socket, data: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) =>
    socket.write(data, (error) => (error ? reject(networkFailure(socket.errored ?? error)) : resolve())),
  );
}

async function discardRest(socket: Socket): Promise<void> {
  while (await readChunk(socket));
}

/**
 * Ends our side and waits briefly for the server to end its own. Closing a socket with unread data sends a reset
 * instead, which servers log as an error and tools such as fail2ban count. Never changes a verdict.
 */
export async function closeCleanly(socket: Socket, attempt: Attempt, goodbye: string | Buffer = ""): Promise<void> {
  if (attempt.ended) return;
  if (goodbye.length > 0) socket.write(goodbye);
  socket.end();
  await within(Math.min(CLOSE_WAIT_MS, attempt.remainingMs / 2), discardRest(socket)).catch(() => undefined);
}
