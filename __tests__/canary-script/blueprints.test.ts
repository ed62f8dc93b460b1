import { chainOf, httpsServer, mint } from "../support/certificates";
import { loopbackDns } from "../support/dns-server";
import { tcpServer } from "../support/raw-servers";
import { httpServer } from "../support/servers";
import { checkFile, down, UP } from "../support/verdicts";

const numbered = (steps) => Object.fromEntries(steps.map((step, index) => [index + 1, step]));
const http = (stepName, url, more = {}) => ({ stepName, checkerType: "HTTP", httpMethod: "GET", url, ...more });

test("a blueprint with every type of check runs unchanged", async () => {
  const api = await httpServer((_request, response) => response.writeHead(201).end('{"user":{"id":42}}'));
  const secure = await httpsServer(chainOf(mint({ hosts: ["www.test"] })));
  const echo = await tcpServer((socket) => socket.pipe(socket));
  const blueprint = {
    globalSettings: { stepTimeout: 60_000, userAgent: "Blueprint/1.0" },
    variables: { baseUrl: api.url, apiKey: "${AWS_SECRET:api:key}", timeout: "30000" },
    steps: numbered([
      http("login", "${baseUrl}/login", {
        httpMethod: "POST",
        timeout: "${timeout}",
        waitTime: 0,
        body: '{"name":"Ann"}',
        authentication: { type: "API_KEY", apiKey: "${apiKey}", headerName: "X-Key" },
        assertions: [
          { type: "STATUS_CODE", operator: "IN_RANGE", rangeMin: 200, rangeMax: 201 },
          { type: "RESPONSE_TIME", operator: "LESS_THAN", value: 60_000, unit: "MILLISECONDS" },
          { type: "HEADER", headerName: "Date", operator: "EXIST", value: true },
        ],
        extractors: [{ name: "userId", type: "BODY", path: "$.user.id", regex: "(\\d+)", regexGroup: 1 }],
      }),
      http("profile", "${baseUrl}/users/${userId}", {
        assertions: [{ type: "BODY", target: "JSON", path: "$.user.id", operator: "EQUALS", value: "${userId}" }],
      }),
      {
        stepName: "name",
        checkerType: "DNS",
        domain: "www.test",
        recordType: "A",
        nameserver: "127.0.0.1",
        port: (await loopbackDns()).port,
        protocol: "TCP",
        assertions: [{ type: "RECORD_VALUE", operator: "CONTAINS", value: "127.0" }],
      },
      {
        stepName: "cert",
        checkerType: "SSL",
        hostname: "www.test",
        port: secure.port,
        sni: true,
        verifyHostname: true,
        allowSelfSigned: true,
        assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value: 30, unit: "DAYS" }],
      },
      {
        stepName: "port",
        checkerType: "TCP",
        hostname: "db.test",
        port: echo.port,
        connectionTimeout: 30_000,
        readTimeout: 30_000,
        sendData: "SELECT 1",
        expectedResponse: "1",
        assertions: [{ type: "CONNECTION_SUCCESSFUL", value: true }],
      },
    ]),
  };
  const env = { PERCH_SECRET_API: '{"key":"k-1"}' };
  const { code, results } = await checkFile("blueprint-config.json", blueprint, { env });
  expect({ code, results }).toMatchObject({
    code: 0,
    results: { login: UP, profile: UP, name: UP, cert: UP, port: UP },
  });
  expect(api.requests).toMatchObject([
    { method: "POST", body: '{"name":"Ann"}', headers: { "x-key": "k-1", "user-agent": "Blueprint/1.0" } },
    { url: "/users/42" },
  ]);
});

test("steps run one by one in numeric order, and a failure spreads through a used extractor alone", async () => {
  const events = [];
  const { url } = await httpServer((request, response) => {
    events.push(request.url);
    setTimeout(() => (events.push("done"), response.writeHead(request.url === "/0" ? 404 : 200).end("x")), 10);
  });
  const steps = Array.from({ length: 12 }, (_, index) => http(`s${index}`, `${url}/${index}`));
  steps[0].extractors = [{ name: "id", type: "BODY" }];
  steps[11].url += "/${id}";
  const { code, results } = await checkFile("blueprint-config.json", { steps: numbered(steps) });
  expect(events).toEqual(steps.slice(0, 11).flatMap((_, index) => [`/${index}`, "done"]));
  expect(Object.values(results)).toMatchObject([down("HTTP 404"), ...Array(10).fill(UP), down('depends on "s0"')]);
  expect(code).toBe(1);
});
