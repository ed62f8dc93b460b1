// Writes secrets and extracted values into a monitor, each encoded for the place where it lands.
import type { Path } from "../../model/collections";
import { fillReferences, mapTemplates, parseSecretReference } from "../../model/references";
import type { Monitor } from "../../model/schema/monitors";
import { escapeRegex } from "../../model/text";
import { CheckFailure } from "./verdict";

type ValueOf = (reference: string) => string;

const percentEncode = (value: string): string => encodeURIComponent(Buffer.from(value).toString());

function fillUrl(template: string, valueOf: ValueOf): string {
  const fill = (extracted: ValueOf): string =>
    fillReferences(template, (reference, before) => {
      // A secret may be a whole URL or a whole signed query, so it is encoded only as the value of a parameter.
      if (parseSecretReference(reference))
        return /\?.*=$/.test(before) ? percentEncode(valueOf(reference)) : valueOf(reference).trim();
      const value = extracted(reference);
      if (before.includes("?")) return percentEncode(value);
      return /^https?:\/\/[^/]*\//i.test(before) ? value.replace(/[?#\\\t\r\n]/g, percentEncode) : value;
    });
  const authorityOf = (url: string): string | undefined => {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    return parsed && `${parsed.username}:${parsed.password}@${parsed.origin}`;
  };
  const url = fill(valueOf);
  if (authorityOf(url) !== authorityOf(fill(() => "")))
    throw new CheckFailure("setup", "an extracted value would change the host of the URL");
  return url;
}

function fillBody(template: string, contentType: string, valueOf: ValueOf): string {
  const looksLikeJson = /^\s*[{[]/.test(template);
  return fillReferences(template, (reference, before) => {
    const value = valueOf(reference);
    if (/x-www-form-urlencoded/i.test(contentType) && before.endsWith("=")) return percentEncode(value);
    const quotes = before.replace(/\\./g, "").split('"').length - 1;
    return looksLikeJson && quotes % 2 === 1 ? JSON.stringify(value).slice(1, -1) : value;
  });
}

function isPattern(monitor: Monitor, [key, index, field]: Path): boolean {
  if (key === "extractors") return field === "regex";
  const assertion = key === "assertions" ? monitor.assertions[Number(index)] : undefined;
  return (
    field === "value" && assertion !== undefined && "operator" in assertion && assertion.operator === "REGEX_MATCH"
  );
}

export function substitute<M extends Monitor>(monitor: M, valueOf: ValueOf): M {
  const headers = Object.entries(("url" in monitor && monitor.headers) || {});
  const contentType = headers.find(([name]) => name.toLowerCase() === "content-type")?.[1] ?? "";
  return mapTemplates(monitor, (template, path) => {
    if (path[0] === "url" || (path[0] === "authentication" && path[1] === "token_url"))
      return fillUrl(template, valueOf);
    if (path[0] === "body") return fillBody(template, contentType, valueOf);
    return fillReferences(
      template,
      isPattern(monitor, path) ? (reference) => escapeRegex(valueOf(reference)) : valueOf,
    );
  });
}
