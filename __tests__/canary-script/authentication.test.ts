import { chainOf, httpsServer, mint } from "../support/certificates";
import { httpServer } from "../support/servers";
import { casesOf, down, EVERY_WAY, ONE_WAY, testCases, UP } from "../support/verdicts";

const basic = (pair) => ({ authorization: `Basic ${Buffer.from(pair).toString("base64")}` });

testCases(
  EVERY_WAY,
  casesOf(
    [
      ["Basic, in UTF-8", { type: "BASIC", username: "zoë", password: "a:b c" }, basic("zoë:a:b c")],
      ["Basic, with an empty password", { type: "BASIC", username: "key", password: "" }, basic("key:")],
      ["a user in the URL", undefined, basic("me@home:p/w"), "me%40home:p%2Fw@"],
      ["a user in the URL, with no password", { type: "NONE" }, basic("key:"), "key@"],
      ["a bearer token, over a user in the URL", { type: "BEARER", token: "t" }, { authorization: "Bearer t" }, "me@"],
      ["an API key", { type: "API_KEY", api_key: "k" }, { "x-api-key": "k" }],
      [
        "an API key in its own header",
        { type: "API_KEY", api_key: "k", header_name: "Authorization" },
        { authorization: "k" },
      ],
    ],
    async (authentication, wanted, user = "") => {
      const { port } = await httpServer(({ headers }, response) =>
        response.writeHead(Object.entries(wanted).every(([name, value]) => headers[name] === value) ? 200 : 401).end(),
      );
      return [{ url: `http://${user}127.0.0.1:${port}`, authentication }, UP];
    },
  ),
);

describe("a client certificate", () => {
  const root = mint();
  const middle = mint({ issuer: root });
  const client = mint({ hosts: ["perch"], issuer: middle });
  const stranger = mint({ hosts: ["stranger"] });
  const identity = { certificate: client.cert + middle.cert, private_key: client.key };
  const locked = client.keys.privateKey.export({
    type: "pkcs8",
    format: "pem",
    cipher: "aes-128-cbc",
    passphrase: "p",
  });
  const demanding = (more, respond = undefined) =>
    httpsServer(
      { ...chainOf(mint({ hosts: ["127.0.0.1"], issuer: root })), ca: root.cert, requestCert: true, ...more },
      respond,
    );

  testCases(ONE_WAY, {
    ...casesOf(
      [
        ["is sent with its chain", identity, UP],
        ["may have a passphrase", { ...identity, private_key: locked, passphrase: "p" }, UP],
        ["with the wrong passphrase", { ...identity, private_key: locked, passphrase: "q" }, down("cannot be used")],
        ["with another's key", { ...identity, private_key: stranger.key }, down("cannot be used")],
        [
          "that the server does not trust",
          { certificate: stranger.cert, private_key: stranger.key },
          down(/TLS|closed/),
        ],
        ["that is wanted and not given", undefined, down(/TLS|closed/)],
      ],
      async (client_certificate, verdict) => [
        { url: (await demanding({})).url, ca_certificate: root.cert, client_certificate },
        verdict,
      ],
    ),
    "is not shown to another origin": async () => {
      const away = await demanding({ rejectUnauthorized: false }, ({ socket }, response) =>
        response.end(socket.authorized ? "known" : "anonymous"),
      );
      const { url } = await demanding({}, (_request, response) =>
        response.writeHead(307, { location: away.url }).end(),
      );
      return [{ url, ca_certificate: root.cert, client_certificate: identity, body_contains: "anonymous" }, UP];
    },
  });
});
