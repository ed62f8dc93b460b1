import { createSocket } from "node:dgram";
import net from "node:net";
import { decode, encode, streamEncode } from "dns-packet";
import { NameResolver } from "../../canary-script/net/resolver";
import { atEnd } from "./cleanup";
import { listen } from "./servers";

export const NXDOMAIN = { flags: 3 };

/**
 * A nameserver on one port for UDP and TCP. `answer(question, protocol)` gives the records, or parts of the reply as
 * dns-packet spells them, or nothing to stay silent. `questions` lists all that came.
 */
export async function dnsServer(answer) {
  const questions = [];
  function replyTo(bytes, protocol) {
    const query = decode(bytes);
    questions.push({ ...query.questions[0], protocol });
    const given = answer(query.questions[0], protocol);
    const parts = Array.isArray(given) ? { answers: given } : given;
    return parts && { type: "response", id: query.id, questions: query.questions, ...parts };
  }
  const tcp = net.createServer((socket) =>
    socket.once("data", (bytes) => {
      const reply = replyTo(bytes.subarray(2), "TCP");
      if (!reply) return;
      // In two pieces, the first of which ends inside the length.
      const framed = streamEncode(reply);
      socket.setNoDelay().write(framed.subarray(0, 1), () => setTimeout(() => socket.write(framed.subarray(1)), 5));
    }),
  );
  const port = await listen(tcp);
  const udp = createSocket("udp4").on("message", (bytes, from) => {
    const reply = replyTo(bytes, "UDP");
    if (reply) udp.send(encode(reply), from.port, from.address);
  });
  const bound = await new Promise((resolve) =>
    udp.once("error", () => resolve(false)).bind(port, "127.0.0.1", () => resolve(true)),
  );
  atEnd(() => new Promise((resolve) => udp.close(resolve)));
  return bound ? { port, address: `127.0.0.1:${port}`, questions } : dnsServer(answer);
}

/** Names under .test are 127.0.0.1, but `dual` is also ::1, `six` only that, `missing` absent and `silent` unanswered. */
function loopbackZone({ name, type }) {
  if (name.startsWith("silent")) return undefined;
  if (name.startsWith("missing") || !name.endsWith(".test")) return NXDOMAIN;
  if (type === "AAAA") return /^(dual|six)/.test(name) ? [{ name, type, data: "::1" }] : [];
  return name.startsWith("six") ? [] : [{ name, type: "A", data: "127.0.0.1" }];
}

let loopback;
export const loopbackDns = () => (loopback ??= dnsServer(loopbackZone));

/** A resolver that knows nothing of this machine's nameservers, hosts file or search domains. */
export const resolverOf = (servers, settings = {}) =>
  new NameResolver({ servers: servers.map(({ address }) => address), hostsFile: "", resolvConf: "", ...settings });
