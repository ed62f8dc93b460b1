import fc from "fast-check";
import { HeadRepairer } from "../../canary-script/http/response-head";

/** What the parser is given when the response arrives in these pieces. */
function parserInput(pieces, lenient) {
  const repairer = new HeadRepairer(lenient);
  return pieces.map((piece) => repairer.add(Buffer.from(piece, "latin1")).toString("latin1")).join("");
}

const statusLine = fc.constantFrom(
  "HTTP/1.1 200 OK",
  "HTTP/1.0 999",
  "HTTP/1.1  200 OK",
  "http/1.1 200 OK",
  "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK",
);
const header = fc.constantFrom(
  "Server: x",
  "Content-Length: 2",
  "content-length: 2, 2",
  "Content-Length:\t2",
  "Content-Length : 2",
  "Transfer-Encoding: chunked",
  "TRANSFER-ENCODING: identity, chunked",
  " folded",
  "Bad Name: x",
  "no colon",
  "X-Name: caf\xe9",
);
const lineEnd = fc.oneof({ weight: 9, arbitrary: fc.constant("\r\n") }, fc.constant("\n"));
const response = fc
  .tuple(statusLine, fc.array(fc.tuple(lineEnd, header), { maxLength: 4 }))
  .map(([first, lines]) => `${first}${lines.flat().join("")}\r\n\r\nok`);

test("a head is repaired in the same way whether it arrives whole or in pieces", () => {
  fc.assert(
    fc.property(response, fc.boolean(), (text, lenient) => {
      expect(parserInput([text], lenient)).toBe(parserInput([...text], lenient));
    }),
    { numRuns: 2000 },
  );
});
