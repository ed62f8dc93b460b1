// Writes secrets and extracted values into a monitor, each escaped for the field that it goes into.
import { fieldKindAt, type FieldKind } from "../../model/monitors/monitor-kinds";
import { fillReferences, mapTemplates, parseSecretReference } from "../../model/monitors/references";
import type { Monitor } from "../../model/schema/monitors";
import { escapeRegex } from "../../model/util/text";
import { parseUrl } from "../../model/util/url";
import { CheckFailure } from "../attempt/verdict";

type ValueOf = (reference: string) => string;

/** The start of a URL template, up to the slash that begins its path. */
const REACHES_PATH = /^([a-z]+:\/\/|\$\{[^}]*\})(\$\{[^}]*\}|[^/])*\//i;

const percentEncode = (value: string): string => encodeURIComponent(Buffer.from(value).toString());

function fillUrl(template: string, valueOf: ValueOf): string {
  const fill = (extracted: ValueOf): string =>
    fillReferences(template, (reference, before) => {
      // A secret may be a whole URL or a whole signed query, so it is encoded only as the value of a parameter.
      if (parseSecretReference(reference))
        return /\?.*=$/.test(before) ? percentEncode(valueOf(reference).trim()) : valueOf(reference).trim();
      const value = extracted(reference);
      if (before.includes("?")) return percentEncode(value);
      return REACHES_PATH.test(before) ? value.replace(/[?#\\\t\r\n]/g, percentEncode) : value;
    });
  const authorityOf = (url: string): string | undefined => {
    const parsed = parseUrl(url);
    return parsed && `${parsed.username}:${parsed.password}@${parsed.origin}`;
  };
  const url = fill(valueOf);
  if (authorityOf(url) !== authorityOf(fill(() => "")))
    throw new CheckFailure("setup", "an extracted value would change the host of the URL");
  return url;
}

/** A reference before the @ is a user name, a password or both, so its colons stay. */
function fillProxy(template: string, valueOf: ValueOf): string {
  const encoded = (reference: string): string => percentEncode(valueOf(reference).trim()).replaceAll("%3A", ":");
  const [, scheme = "", credentials = "", host = template] = /^(http:\/\/)(.*@)(.*)$/i.exec(template) ?? [];
  const rest = fillUrl(scheme + host, valueOf).slice(scheme.length);
  return scheme + fillReferences(credentials, encoded) + rest;
}

function fillBody(template: string, valueOf: ValueOf, { isForm }: { isForm: boolean }): string {
  const looksLikeJson = /^\s*[{[]/.test(template);
  return fillReferences(template, (reference, before) => {
    const value = valueOf(reference);
    if (isForm && before.endsWith("=")) return percentEncode(value);
    const quotes = before.replace(/\\./g, "").split('"').length - 1;
    return looksLikeJson && quotes % 2 === 1 ? JSON.stringify(value).slice(1, -1) : value;
  });
}

/** A value inside a quoted string is escaped, so that it cannot close the string and rewrite the filter. */
function fillJsonPath(template: string, valueOf: ValueOf): string {
  return fillReferences(template, (reference, before) => {
    const value = valueOf(reference);
    const openQuote = /['"]/.exec(before.replace(/\\./g, "").replace(/'[^']*'|"[^"]*"|(['"]).*/g, "$1"))?.[0];
    if (!openQuote) return value;
    const escaped = JSON.stringify(value).slice(1, -1);
    return openQuote === '"' ? escaped : escaped.replaceAll('\\"', '"').replaceAll("'", "\\'");
  });
}

/** Every response contains the empty text, so a search for it would prove nothing. */
function refuseEmpty(text: string): string {
  if (text === "") throw new CheckFailure("setup", "with its references filled in, the text to look for is empty");
  return text;
}

const FILLERS: Record<FieldKind, (template: string, valueOf: ValueOf) => string> = {
  url: fillUrl,
  proxy: fillProxy,
  form: (template, valueOf) => fillBody(template, valueOf, { isForm: true }),
  body: (template, valueOf) => fillBody(template, valueOf, { isForm: false }),
  jsonPath: fillJsonPath,
  regex: (template, valueOf) => refuseEmpty(fillReferences(template, (reference) => escapeRegex(valueOf(reference)))),
  searchText: (template, valueOf) => refuseEmpty(fillReferences(template, valueOf)),
  plain: fillReferences,
};

export function substitute<M extends Monitor>(monitor: M, valueOf: ValueOf): M {
  return mapTemplates(monitor, (template, path) => FILLERS[fieldKindAt(monitor, path)](template, valueOf));
}
