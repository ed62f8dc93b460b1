import http from "node:http";
import net from "node:net";
import { atEnd } from "./cleanup";

/** Starts any TCP-based server on loopback until the test file ends, and gives its port. */
export async function listen(server, host = "127.0.0.1") {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await new Promise((resolve, reject) => server.once("error", reject).listen(0, host, resolve));
  atEnd(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  return server.address().port;
}

/** `respond(request, response, count)` runs once the body, `request.body`, is in. `requests` lists all that came. */
export async function httpServer(respond = (_request, response) => response.end("ok")) {
  const requests = [];
  const server = http.createServer((request, response) => {
    const pieces = [];
    request.on("data", (piece) => pieces.push(piece));
    request.on("end", () => {
      request.bytes = Buffer.concat(pieces);
      request.body = request.bytes.toString();
      respond(request, response, requests.push(request));
    });
  });
  const port = await listen(server);
  return { port, url: `http://127.0.0.1:${port}`, requests };
}

/** A port that was ours a moment ago, and that nothing listens on now. */
export async function freePort() {
  const server = net.createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
