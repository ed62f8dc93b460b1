// XML and CBOR, as much of each as AWS's SDKs use.
const ENTITIES = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const unescape = (text) =>
  text.replace(/&(#x?)?(\w+);/g, (_, mark, name) =>
    mark ? String.fromCodePoint(parseInt(name, mark === "#x" ? 16 : 10)) : ENTITIES[name],
  );
export const escapeXml = (text) => String(text).replace(/[<>&]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** The root element, as { name, text, children }. */
export function parseXml(xml) {
  const open = [{ children: [], text: "" }];
  for (const [, closes, name, rest, text] of xml.matchAll(/<(\/?)([\w:]+)([^>]*)>|<\?[^>]*>|([^<]+)/g)) {
    if (text) open.at(-1).text += unescape(text);
    else if (closes) open.pop();
    else if (name) {
      const element = { name, text: "", children: [] };
      open.at(-1).children.push(element);
      if (!rest.endsWith("/")) open.push(element);
    }
  }
  return open[0].children[0];
}

export function fromCbor(bytes) {
  let at = 0;
  const take = (length) => bytes.subarray(at, (at += length));
  function next() {
    const [major, info] = [bytes[at] >> 5, bytes[at++] & 31];
    if (major === 7)
      return info === 27
        ? take(8).readDoubleBE()
        : info === 26
          ? take(4).readFloatBE()
          : [false, true, null][info - 20];
    const count =
      info < 24 ? info : info === 31 ? Infinity : take(2 ** (info - 24)).reduce((n, byte) => n * 256 + byte, 0);
    if (major < 2) return major ? -1 - count : count;
    if (major < 4) return take(count).toString(major === 2 ? "base64" : "utf8");
    if (major === 6) return next();
    const items = [];
    while (items.length < count && bytes[at] !== 0xff) items.push(major === 4 ? next() : [next(), next()]);
    if (count === Infinity) at++;
    return major === 4 ? items : Object.fromEntries(items);
  }
  return bytes.length ? next() : {};
}

/** `shapes` and `name` tell numbers from timestamps, which JSON does not. */
export function toCbor(value, shapes, name) {
  const shape = shapes?.[name] ?? {};
  const head = (major, count) => Buffer.of((major << 5) | 26, count >>> 24, count >>> 16, count >>> 8, count);
  const double = () => Buffer.concat([Buffer.of(0xfb), Buffer.from(Float64Array.of(value).buffer).reverse()]);
  if (shape.type === "timestamp") return Buffer.concat([Buffer.of(0xc1), double()]);
  if (typeof value === "number")
    return /integer|long/.test(shape.type) ? head(+(value < 0), value < 0 ? -1 - value : value) : double();
  if (typeof value === "boolean") return Buffer.of(value ? 0xf5 : 0xf4);
  if (typeof value === "string") return Buffer.concat([head(3, Buffer.byteLength(value)), Buffer.from(value)]);
  if (Array.isArray(value))
    return Buffer.concat([head(4, value.length), ...value.map((item) => toCbor(item, shapes, shape.member?.shape))]);
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  const pairs = entries.flatMap(([key, item]) => [
    toCbor(key),
    toCbor(item, shapes, (shape.members?.[key] ?? shape.value)?.shape),
  ]);
  return Buffer.concat([head(5, entries.length), ...pairs]);
}
