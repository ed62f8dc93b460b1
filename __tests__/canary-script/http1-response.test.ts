import { once } from "node:events";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { RequestHeaders } from "../../canary-script/http/headers";
import { sendOver } from "../../canary-script/http/http1-client";
import { tcpServer } from "../support/raw-servers";

const MEBIBYTE = 1024 * 1024;

async function responseTo(text, method = "GET") {
  const { port } = await tcpServer((socket) => socket.once("data", () => socket.write(text)));
  const socket = connect(port, "127.0.0.1");
  return {
    socket,
    response: await sendOver(socket, { url: new URL("http://a.test"), method, headers: RequestHeaders.of({}) }),
  };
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
  const { socket, response } = await responseTo("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
  await buffer(response.body);
  expect(socket.destroyed).toBe(true);
});

test("a body without a length is not complete when it is Perch that closes the connection", async () => {
  const { socket, response } = await responseTo("HTTP/1.1 200 OK\r\n\r\npart");
  await once(socket.destroy(), "close");
  await expect(buffer(response.body)).rejects.toThrow("aborted");
});

test.each([
  ["HEAD", 200],
  ["GET", 304],
])("%s answered with %i has no body, whatever length it states", async (method, status) => {
  const { socket, response } = await responseTo(`HTTP/1.1 ${status} X\r\nContent-Length: 9\r\n\r\n`, method);
  expect(await buffer(response.body)).toHaveLength(0);
  expect(socket.destroyed).toBe(true);
});
