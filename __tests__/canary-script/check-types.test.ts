// Fails when a check type has a schema but no cases here, or no row in the docs.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { monitor } from "../../model/schema/monitors";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { tcpServer, urlServing } from "../support/raw-servers";
import { grpcServer, webSocketServer } from "../support/realtime-servers";
import { freePort } from "../support/servers";
import { ROOT } from "../support/tools";
import { down, EVERY_WAY, testCases, UP } from "../support/verdicts";

const JSON_TYPE = { "Content-Type": "application/json" };
const closedPort = async () => ({ hostname: "127.0.0.1", port: await freePort() });

/** For each type, a monitor that is up, and one that is down with its reason. */
const CASES = {
  website: {
    up: async () => ({ url: await urlServing("ok") }),
    down: async () => [{ url: await urlServing("gone", {}, 404) }, "HTTP 404"],
  },
  api: {
    up: async () => ({ url: await urlServing("{}", JSON_TYPE) }),
    down: async () => [{ url: await urlServing("{", JSON_TYPE) }, "not valid JSON"],
  },
  dns: {
    up: async () => ({ domain: "site.test" }),
    down: async () => [{ domain: "missing.test" }, "NXDOMAIN"],
  },
  ssl: {
    up: async () => {
      const certificate = mint({ hosts: ["127.0.0.1"] });
      const { port } = await httpsServer(chainOf(certificate));
      return { hostname: "127.0.0.1", port, ca_certificate: certificate.cert };
    },
    down: async () => [await closedPort(), "refused"],
  },
  grpc: {
    up: () => grpcServer({ "": "SERVING" }),
    down: async () => [await grpcServer({ "": "NOT_SERVING" }), "NOT_SERVING"],
  },
  websocket: {
    up: () => webSocketServer(),
    down: async () => [await webSocketServer(undefined, { path: "/elsewhere" }), "HTTP 400"],
  },
  domain: {
    up: async () => ({ domain: "shop.test", rdap_url: await urlServing('{"status": ["active"]}') }),
    down: async () => [{ domain: "shop.test", rdap_url: await urlServing('{"status": ["client hold"]}') }, "on hold"],
  },
  tcp: {
    up: () => tcpServer((socket) => socket.end()),
    down: async () => [await closedPort(), "refused"],
  },
};

const TYPES = [...monitor._zod.propValues.type].filter((type) => type !== undefined);

test("every check type has cases", () => {
  // These need more than a server, and each has a test file of its own.
  expect([...Object.keys(CASES), "push", "ping", "docker"].sort()).toEqual(TYPES.toSorted());
});

test.each(TYPES)("%s has a row in the docs' table of types", (type) => {
  expect(readFileSync(join(ROOT, "docs/monitors.md"), "utf8")).toMatch(new RegExp(`^\\| \\[\`${type}\``, "m"));
});

testCases(
  EVERY_WAY,
  Object.fromEntries(
    Object.entries(CASES).flatMap(([type, cases]) => [
      [`${type} is up`, async () => [{ type, ...(await cases.up()) }, UP]],
      [`${type} is down`, () => cases.down().then(([keys, reason]) => [{ type, ...keys }, down(reason)])],
    ]),
  ),
);
