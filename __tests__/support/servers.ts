import http from "node:http";
import net from "node:net";
import { atEnd } from "./cleanup";

/** Starts any TCP-based server on loopback until the test file ends, and gives its port. */
export async function listen(server, host = "127.0.0.1", port = 0) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await new Promise((resolve, reject) => server.once("error", reject).listen(port, host, resolve));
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

// Below the range from which the system hands out ports, and apart for each worker, so that no other test takes one.
const PORTS_PER_WORKER = 500;
const firstPort = 10_000 + Number(process.env.JEST_WORKER_ID) * PORTS_PER_WORKER;
let portsTried = 0;

const canListenOn = (port) =>
  new Promise((resolve) => {
    const server = net.createServer().once("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });

/** A port that nothing listens on at 127.0.0.1, and that stays so until the caller uses it. */
export async function freePort() {
  while (portsTried < PORTS_PER_WORKER) {
    const port = firstPort + portsTried++;
    if (await canListenOn(port)) return port;
  }
  throw new Error(`No free port among the ${PORTS_PER_WORKER} from ${firstPort}.`);
}
