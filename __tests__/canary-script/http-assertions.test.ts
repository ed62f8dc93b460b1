import { urlServing } from "../support/raw-servers";
import { casesOf, down, ONE_WAY, testCases, UP } from "../support/verdicts";

const FAILS = down("assertion failed");
const MISSING = down("is missing");

/** A row is a subject, an operator, a value or a range, and the verdict. */
function table(type, rows, make) {
  const titled = rows.map((row) => [
    `${type} ${row
      .slice(0, 3)
      .map((part) => JSON.stringify(part))
      .join(" ")}`,
    ...row,
  ]);
  return casesOf(titled, async (subject, operator, value, verdict) => {
    const expected = Array.isArray(value) ? { range_min: value[0], range_max: value[1] } : { value };
    const { url, ...keys } = await make(subject);
    return [{ url, assertions: [{ type, operator, ...expected, ...keys }] }, verdict];
  });
}

const DOCUMENT = `{
  "data": {"name": "Ann", "empty": "", "nothing": null, "on": true, "off": false},
  "seven": 7, "ratio": 0.9, "zero": -0, "thousand": 1e3, "one": 1.0, "digits": "12", "version": "1.10",
  "id": 9007199254740993, "ids": [-12345678901234567890], "quoted": "a \\" ,12345678901234567890, b",
  "fraction": 0.12345678901234567890, "twice": 1, "twice": 2, "__proto__": {"a": 1}, "a.b": 1,
  "escaped": "\\u00e9\\ud83d\\ude00", "list": [], "object": {"b": 2, "a": [1]},
  "nodes": [{"name": "a", "state": "up", "load": 1}, {"name": "b", "state": "down", "load": 5}]
}`;

const OPERATORS = ["EQUALS", "NOT_EQUALS", "CONTAINS", "NOT_CONTAINS", "GREATER_THAN", "LESS_THAN", "REGEX_MATCH"];
const HEADERS = { "X-Mode": "Live", "X-Empty": "", Vary: ["Accept", "Origin"], "X-Name": "Zo\xc3\xab" };

testCases(ONE_WAY, {
  ...table(
    "STATUS_CODE",
    [
      [404, "EQUALS", 404, UP],
      [200, "EQUALS", 201, down("unexpected HTTP 200")],
      [404, "NOT_EQUALS", 500, UP],
      [500, "NOT_EQUALS", 500, down("HTTP 500")],
      [201, "GREATER_THAN", 200, UP],
      [200, "GREATER_THAN", 200, down("HTTP 200")],
      [499, "LESS_THAN", 500, UP],
      [500, "LESS_THAN", 500, down("HTTP 500")],
      [400, "IN_RANGE", [400, 404], UP],
      [404, "IN_RANGE", [400, 404], UP],
      [405, "IN_RANGE", [400, 404], down("HTTP 405")],
    ],
    async (status) => ({ url: await urlServing("", {}, status) }),
  ),

  ...table(
    "RESPONSE_TIME",
    [
      [200, "LESS_THAN", 60_000, UP],
      [200, "LESS_THAN", 1, FAILS],
      [200, "GREATER_THAN", 0, UP],
      [200, "GREATER_THAN", 60_000, FAILS],
      [200, "EQUALS", 0, FAILS],
      [500, "LESS_THAN", 60_000, down("HTTP 500")],
    ],
    async (status) => ({ url: await urlServing("", {}, status) }),
  ),

  ...table(
    "HEADER",
    [
      ["x-MODE", "EQUALS", "Live", UP],
      ["X-Mode", "EQUALS", "live", FAILS],
      ["X-Mode", "NOT_EQUALS", "Test", UP],
      ["X-Mode", "NOT_EQUALS", "Live", FAILS],
      ["X-Mode", "CONTAINS", "iv", UP],
      ["X-Mode", "CONTAINS", "x", FAILS],
      ["X-Mode", "NOT_CONTAINS", "x", UP],
      ["X-Mode", "NOT_CONTAINS", "iv", FAILS],
      ["X-Mode", "REGEX_MATCH", "^L.+e$", UP],
      ["X-Mode", "REGEX_MATCH", "^i", FAILS],
      ["X-Mode", "EXIST", false, FAILS],
      ["X-Empty", "EXIST", true, UP],
      ["X-Absent", "EXIST", true, MISSING],
      ["X-Absent", "EXISTS", "false", UP],
      ["X-Absent", "NOT_CONTAINS", "x", MISSING],
      ["constructor", "EXISTS", true, MISSING],
      ["Vary", "EQUALS", "Origin", UP],
      ["Vary", "EQUALS", "Accept, Origin", UP],
      ["Vary", "NOT_EQUALS", "Origin", FAILS],
      ["X-Name", "EQUALS", "Zoë", UP],
    ],
    async (header_name) => ({ url: await urlServing("", HEADERS), header_name }),
  ),

  ...table(
    "BODY",
    [
      ["ok\n", "EQUALS", "ok", UP],
      ["ok\n", "EQUALS", "ok\n", UP],
      ["not ok", "EQUALS", "ok", FAILS],
      ["bad\n", "NOT_EQUALS", "bad", FAILS],
      ["good", "NOT_EQUALS", "bad", UP],
      ["all ok", "CONTAINS", "ok", UP],
      ["all OK", "CONTAINS", "ok", FAILS],
      ["all ok", "NOT_CONTAINS", "error", UP],
      ["an error", "NOT_CONTAINS", "error", FAILS],
      ["v12", "REGEX_MATCH", "^v\\d+$", UP],
      ["v", "REGEX_MATCH", "^v\\d+$", FAILS],
      ["42\n", "GREATER_THAN", 41, UP],
      ["", "LESS_THAN", 1, FAILS],
      ["0x10", "GREATER_THAN", 1, FAILS],
      ["a", "EXISTS", true, UP],
      ["", "EXISTS", true, MISSING],
    ],
    async (body) => ({ url: await urlServing(body) }),
  ),

  ...table(
    "BODY",
    [
      ...OPERATORS.map((operator) => ["$.absent", operator, "1", MISSING]),
      ["$.absent", "IN_RANGE", [0, 1], MISSING],
      ["$.absent", "EXISTS", true, MISSING],
      ["$.absent", "EXISTS", false, UP],
      ["$.data.name.more", "NOT_EQUALS", "x", MISSING],
      ["$.data.name.length", "EQUALS", 3, MISSING],
      ["$.data.name[0]", "EQUALS", "A", MISSING],
      ["$.list.length", "EQUALS", 0, MISSING],
      ["$.data.constructor", "EXISTS", true, MISSING],
      ["$.list[*]", "NOT_EQUALS", "x", MISSING],
      ...["empty", "nothing", "off"].map((key) => [`$.data.${key}`, "EXISTS", true, UP]),
      ...["empty", "nothing", "off", "name"].map((key) => [`$.data.${key}`, "LESS_THAN", 1, FAILS]),
      ["$.data.empty", "EQUALS", "", UP],
      ["$.data.nothing", "EQUALS", "null", UP],
      ["$.data.nothing", "EQUALS", "", FAILS],
      ["$.data.on", "EQUALS", true, UP],
      ["$.data.on", "EQUALS", "true", UP],
      ["$.data.off", "EQUALS", 0, FAILS],
      ["$.seven", "EQUALS", "7", UP],
      ["$.seven", "NOT_EQUALS", "7.0", FAILS],
      ["$.seven", "IN_RANGE", [7, 7.5], UP],
      ["$.seven", "IN_RANGE", [-1, 6.9], FAILS],
      ["$.ratio", "GREATER_THAN", 0.5, UP],
      ["$.ratio", "LESS_THAN", 0.9, FAILS],
      ["$.zero", "EQUALS", 0, UP],
      ["$.zero", "EQUALS", "", FAILS],
      ["$.thousand", "EQUALS", 1000, UP],
      ["$.one", "EQUALS", "1.0", UP],
      ["$.digits", "GREATER_THAN", 9, UP],
      ["$.version", "EQUALS", "1.1", FAILS],
      ["$.id", "EQUALS", "9007199254740993", UP],
      ["$.id", "EQUALS", "9007199254740992", FAILS],
      ["$.id", "GREATER_THAN", 1, UP],
      ["$.ids", "EQUALS", "[-12345678901234567890]", UP],
      ["$.ids", "EQUALS", "[-12345678901234567891]", FAILS],
      ["$.quoted", "EQUALS", 'a " ,12345678901234567890, b', UP],
      ["$.fraction", "IN_RANGE", [0.12, 0.13], UP],
      ["$.twice", "EQUALS", 2, UP],
      ["$.__proto__.a", "EQUALS", 1, UP],
      ["$['a.b']", "EQUALS", 1, UP],
      ["$.escaped", "EQUALS", "é😀", UP],
      ["$.object", "EQUALS", '{ "a": [1], "b": 2 }', UP],
      ["$.object", "EQUALS", "[object Object]", FAILS],
      ["$.object", "CONTAINS", '"b":2', UP],
      ["$.nodes[*].state", "EQUALS", "up", FAILS],
      ["$.nodes[*].state", "NOT_EQUALS", "down", FAILS],
      ["$..load", "LESS_THAN", 6, UP],
      ["$.nodes[-1].name", "REGEX_MATCH", "^b$", UP],
      ["$.nodes[?@.name == 'a'].state", "EQUALS", "up", UP],
      ["$.nodes[?@.load > 9]", "EXISTS", false, UP],
    ],
    async (path) => ({ url: await urlServing(DOCUMENT), path }),
  ),

  ...table(
    "BODY",
    [
      ['"ok"', "EQUALS", "ok", UP],
      ["null", "EQUALS", "null", UP],
      ["false", "EXISTS", true, UP],
      ["0", "EQUALS", 0, UP],
      ["12345678901234567891", "EQUALS", "12345678901234567891", UP],
      ...["", "ok", "NaN", "[1,]", "{} {}", "{12345678901234567890: 1}", "[012345678901234567890]"].map((body) => [
        body,
        "EXISTS",
        false,
        down("not valid JSON"),
      ]),
    ],
    async (body) => ({ url: await urlServing(body), path: "$" }),
  ),

  "body_contains needs every text": async () => [
    { url: await urlServing("one two"), body_contains: ["one", "three"] },
    down('does not contain the expected text: "three"'),
  ],
  "a body that passes does not excuse the status": async () => [
    { url: await urlServing("ok", {}, 500), body_contains: "ok" },
    down("HTTP 500"),
  ],
  "a failure shows what was expected and what came": async () => [
    { url: await urlServing(DOCUMENT), assertions: [{ type: "BODY", path: "$.seven", operator: "EQUALS", value: 8 }] },
    down("expected $.seven EQUALS 8, got 7", { summary: "BODY assertion failed" }),
  ],
});
