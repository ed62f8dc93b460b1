// Servers that write exactly the bytes they are given, right or wrong.
import net from "node:net";
import { httpServer, listen } from "./servers";

export async function tcpServer(onConnection, host = undefined) {
  const port = await listen(net.createServer({ noDelay: true }, onConnection), host);
  return { type: "tcp", hostname: host ?? "127.0.0.1", port };
}

/** The URL of a server that answers any request with this text, one byte to a character. */
export async function rawUrl(text, { staysOpen = false } = {}) {
  const { port } = await tcpServer((socket) =>
    socket.once("data", () => socket[staysOpen ? "write" : "end"](text, "latin1")),
  );
  return `http://127.0.0.1:${port}`;
}

/** The URL of a server that always gives this answer. */
export async function urlServing(body, headers = {}, status = 200) {
  return (await httpServer((_request, response) => response.writeHead(status, headers).end(Buffer.from(body)))).url;
}
