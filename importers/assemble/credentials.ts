// Finds the credentials that a source has written out, and puts secret references in their place.
import { unescape as decodePercents } from "node:querystring";
import { holdsCredential } from "../../model/monitors/credentials";
import { fillReferences, referencesIn } from "../../model/monitors/references";
import { mapStrings } from "../../model/util/collections";
import type { Keys } from "../common/draft";
import type { Secrets } from "../common/secrets";

// Whoever knows an ntfy topic or an Apprise key can use it.
const CREDENTIAL_KEYS = new Set([
  ...["password", "token", "api_key", "client_secret", "private_key", "passphrase"],
  ...["webhook_url", "bot_token", "routing_key", "user", "topic", "key"],
]);
const URL_KEYS = new Set(["url", "token_url", "api_url", "proxy"]);

// Stricter than the test for a header, which would also take "author" and "keyword".
const FIELD = String.raw`(?:[\w.-]{0,40}(?:password|passwd|passphrase|secret|token|signature|credentials?|(?:api|access|auth|private|secret|[_-])key)|pass|pwd|key|auth|sig)`;
const URL_PASSWORD = /^(\w+:\/\/[^/?#:@]*:)([^/?#]+)(?=@)/;
const URL_TOKEN = /^(\w+:\/\/)([^/?#:@]+)(?=:?@)/;
// A long token with a digit or a capital in it, where Telegram, chat webhooks, job monitors and RPC providers put one.
const PATH_TOKEN =
  /(?<=\/bot\d+:|\/(?:push|ping|hooks|webhooks?(?:\/\d+)?|services\/T\w+\/B\w+|token|key)\/|hc-ping\.com\/|\/v\d\/(?=[\w-]{32}))(?=[\w-]*[\dA-Z])(?!\d+\/)[\w-]{10,}/g;
const PARAMETER = new RegExp(`(?<=^|[?&])(${FIELD})=([^&#]+)`, "gi");
const JSON_FIELD = new RegExp(String.raw`"(${FIELD})"(\s*:\s*)"((?:[^"\\]|\\.)+)"`, "gi");
// An argument in a GraphQL query, which is itself inside a JSON string.
const GRAPHQL_ARGUMENT = new RegExp(String.raw`(?<![\w.-])(${FIELD})(\s*:\s*)\\"([^"\\]+)\\"`, "gi");
const LOGIN_COMMAND = /^((?:AUTH|PASS) (?:\S+ )?)(\S+)(?=\r?$)/gm;
const XML_ELEMENT = new RegExp(`<((?:\\w+:)?${FIELD})(\\s[^<>]*)?>([^<]+)(?=</)`, "gi");

/** Gives the reference for a credential. `decode` undoes the escaping that Perch applies again when it sends the value. */
type Store = (field: string, template: string, decode?: (text: string) => string) => string;

const decodeForm = (text: string): string => decodePercents(text.replaceAll("+", " "));

function decodeJson(text: string): string {
  try {
    return JSON.parse(`"${text}"`) as string;
  } catch {
    return text;
  }
}

function inParameters(text: string, store: Store, decode?: (text: string) => string): string {
  return text.replace(PARAMETER, (_, field: string, value: string) => `${field}=${store(field, value, decode)}`);
}

function inUrl(url: string, store: Store): string {
  const withUser = url
    .replace(URL_PASSWORD, (_, start: string, value: string) => start + store("password", value))
    .replace(URL_TOKEN, (_, start: string, value: string) => start + store("user", value));
  return inParameters(withUser, store, decodeForm).replace(/^[^?#]*/, (beforeQuery) =>
    // The name of a secret that is already there looks like a path too.
    beforeQuery.replace(/\$\{[^}]*\}|[^$]+/g, (part) =>
      part.startsWith("$") ? part : part.replace(PATH_TOKEN, (value) => store("token", value)),
    ),
  );
}

function inBody(body: string, store: Store, isForm: boolean): string {
  if (/^\s*[{[]/.test(body)) {
    return body
      .replace(
        JSON_FIELD,
        (_, field: string, colon: string, value: string) => `"${field}"${colon}"${store(field, value, decodeJson)}"`,
      )
      .replace(
        GRAPHQL_ARGUMENT,
        (_, field: string, colon: string, value: string) => `${field}${colon}\\"${store(field, value)}\\"`,
      );
  }
  if (!/^\s*</.test(body)) {
    const withLogin = body.replace(
      LOGIN_COMMAND,
      (_, start: string, value: string) => start + store("password", value),
    );
    return inParameters(withLogin, store, isForm ? decodeForm : undefined);
  }
  return body.replace(
    XML_ELEMENT,
    (_, field: string, attributes: string = "", value: string) => `<${field}${attributes}>${store(field, value)}`,
  );
}

/** For a monitor or a channel. `owner` is its name in the source. */
export function withSecretReferences<K extends Keys>(keys: K, owner: string, secrets: Secrets): K {
  const isForm = /x-www-form-urlencoded/i.test(JSON.stringify(keys.headers ?? {}));
  return mapStrings(keys, (text, path) => {
    const key = String(path.at(-1));
    const storeAs = (
      field: string,
      origin: string,
      template: string,
      decode = (value: string): string => value,
    ): string => {
      if (!template.trim() || referencesIn(template).length > 0) return template;
      const value = decode(fillReferences(template, () => ""));
      return secrets.add(`${String(keys.name)}-${field.toLowerCase()}`, `${origin} of ${owner}`, value);
    };
    const storePart: Store = (field, template, decode) => storeAs(field, `${field} in the ${key}`, template, decode);
    if (path[0] === "headers") return holdsCredential(key) ? storeAs(key, `the ${key} header`, text) : text;
    if (CREDENTIAL_KEYS.has(key)) return storeAs(key, `the ${key}`, text);
    if (URL_KEYS.has(key)) return inUrl(text, storePart);
    return key === "body" || key === "send_data" ? inBody(text, storePart, isForm && key === "body") : text;
  });
}
