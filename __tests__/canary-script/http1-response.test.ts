import { once } from "node:events";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { readResponse } from "../../canary-script/http/http1-response";
import { tcpServer } from "../support/raw-servers";

const MEBIBYTE = 1024 * 1024;

async function responseTo(text, method = "GET") {
  const { port } = await tcpServer((socket) => socket.write(text));
  const socket = connect(port, "127.0.0.1");
  return { socket, response: await readResponse(socket, { method }) };
}

test("a body that nobody reads yet waits at the server, and then arrives whole", async () => {
  const { socket, response } = await responseTo(
    `HTTP/1.1 200 OK\r\nContent-Length: ${8 * MEBIBYTE}\r\n\r\n${"a".repeat(8 * MEBIBYTE)}`,
  );
  while (!socket.isPaused() && !socket.destroyed) await nextTurn();
  expect(socket.bytesRead).toBeLessThan(MEBIBYTE);
  expect((await buffer(response.body)).length).toBe(8 * MEBIBYTE);
});

test("the connection is closed at the end of the body, though the server keeps it open", async () => {
  const { socket } = await responseTo("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
  expect(socket.destroyed).toBe(true);
});

test("a body without a length is not complete when it is Perch that closes the connection", async () => {
  const { socket, response } = await responseTo("HTTP/1.1 200 OK\r\n\r\npart");
  await once(socket.destroy(), "close");
  await expect(buffer(response.body)).rejects.toThrow("Premature close");
});

test.each([
  ["HEAD", 200],
  ["GET", 304],
])("%s answered with %i has no body, whatever length it states", async (method, status) => {
  const { socket, response } = await responseTo(`HTTP/1.1 ${status} X\r\nContent-Length: 9\r\n\r\n`, method);
  expect(socket.destroyed).toBe(true);
  expect(await buffer(response.body)).toHaveLength(0);
});
