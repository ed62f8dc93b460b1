import { unescape } from "node:querystring";
import { isRecord, unique } from "../../model/util/collections";
import { escapeRegex, truncate } from "../../model/util/text";
import { parseUrl } from "../../model/util/url";

const MAX_EXCERPT_LENGTH = 300;
// Masking reads far more text than is kept, so that truncation cannot split a secret and hide it from the mask.
const MAX_MASKED_LENGTH = 100_000;
const MIN_TOKEN_LENGTH = 8;
// A shorter value, as in v=2, would match all over a reason.
const MIN_QUERY_VALUE_LENGTH = 4;
const MAX_TOKEN_LENGTH = 16_384;
// V8 limits the size of a regex, so a long secret is matched in chunks.
const MAX_CHUNK_LENGTH = 128;

/** Matches a character as it is, or as a URL, JSON, HTML, a regex or a header would escape it. */
function patternFor(character: string): string {
  if (/[a-z0-9]/i.test(character)) return character;
  const bytes = Buffer.from(character);
  const escaped = [character, JSON.stringify(character).slice(1, -1).replace("\\", "")].map(escapeRegex);
  return `(?:${[
    bytes.toString("hex").replace(/../g, "%$&"),
    "&#?\\w{2,8};",
    `(?:\\\\{1,2}u[0-9a-f]{4}){${character.length}}`,
    `\\\\{0,3}(?:${unique(escaped).join("|")})`,
    ...(character === " " ? ["\\+"] : bytes.length > 1 ? [bytes.toString("latin1")] : []),
  ].join("|")})`;
}

function chunksOf(text: string): string[][] {
  const characters = [...text];
  const count = Math.ceil(characters.length / MAX_CHUNK_LENGTH);
  const boundary = (index: number): number => Math.round((index * characters.length) / count);
  return Array.from({ length: count }, (_, index) => characters.slice(boundary(index), boundary(index + 1)));
}

/** The values of a query, both as written and decoded. The secret may be a URL, a path with a query, or a query alone. */
function queryValuesOf(secret: string): string[] {
  const query = /^(?:[^?\s]*\?)?(\S*?=[^#\s]*)/.exec(secret.trim())?.[1] ?? "";
  const written = query.split("&").map((pair) => pair.replace(/^[^=]*=/, ""));
  return [...written, ...new URLSearchParams(query).values()].filter((value) => value.length >= MIN_QUERY_VALUE_LENGTH);
}

function urlPartsOf({ hostname, pathname, search, username, password }: URL): string[] {
  const tokens = [...pathname.split("/"), username, password].flatMap((part) => [part, unescape(part)]);
  return [
    ...[hostname, pathname, search.slice(1)].filter((part) => part.length > 1),
    ...tokens.filter((token) => token.length >= MIN_TOKEN_LENGTH),
  ];
}

function jsonValuesOf(secret: string): string[] | undefined {
  try {
    const parsed: unknown = JSON.parse(secret);
    const values = isRecord(parsed) ? Object.values(parsed) : [];
    return values.filter((value): value is string => typeof value === "string" && value.length >= MIN_TOKEN_LENGTH);
  } catch {
    return undefined;
  }
}

/** The parts of a secret URL, query or JSON object that a server may echo on their own. */
function partsOf(secret: string): string[] {
  const values = jsonValuesOf(secret);
  if (values) return values.flatMap((value) => [value, ...partsOf(value)]);
  const url = parseUrl(secret);
  return [...(url?.host ? urlPartsOf(url) : []), ...queryValuesOf(secret)];
}

function encodingsOf(secret: string): string[] {
  const encoded = [secret, secret.trim()]
    .map((text) => Buffer.from(text))
    .flatMap((bytes) => [bytes.toString("base64").replace(/=+$/, ""), bytes.toString("hex")]);
  return [secret.trim(), ...encoded, ...partsOf(secret)];
}

/** Replaces a run's secrets with ***, in any encoding in which a server or an error may repeat them. */
export class Mask {
  private readonly secrets = new Set<string>();
  /** Compiled when first needed, since most runs have no failure to describe. */
  private patterns: RegExp[] | undefined;

  add(secret: string): void {
    if (!this.secrets.has(secret)) this.patterns = undefined;
    this.secrets.add(secret);
  }

  /** Adds a value that may be a credential, unless it is short enough to match ordinary words or too long to be one. */
  addToken(value: string): void {
    if (value.length >= MIN_TOKEN_LENGTH && value.length <= MAX_TOKEN_LENGTH) this.add(value);
  }

  /** Observed text as it may be shown and stored: masked, and cut to a length that can be read. */
  excerpt(text: string): string {
    // A copy, since a slice would keep the whole body in memory for the rest of the run.
    return Buffer.from(truncate(this.apply(text.slice(0, MAX_MASKED_LENGTH)), MAX_EXCERPT_LENGTH)).toString();
  }

  private apply(text: string): string {
    this.patterns ??= unique([...this.secrets].flatMap(encodingsOf))
      .sort((a, b) => b.length - a.length)
      .flatMap(chunksOf)
      .map((characters) => new RegExp(characters.map(patternFor).join(""), "gi"));
    return this.patterns.reduce((masked, pattern) => masked.replace(pattern, "***"), text);
  }
}
