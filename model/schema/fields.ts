// Building blocks of the schema. Each error text completes the sentence "KEY is VALUE; ...".
import { isIP } from "node:net";
import { domainToASCII } from "node:url";
import * as z from "zod";
import { RANGES } from "../limits";
import { referencesIn, VARIABLE_NAME } from "../monitors/references";
import { messageOf } from "../util/errors";
import { parseUrl, withoutBrackets } from "../util/url";

export function integer(min: number, max: number, limitedBy?: string): z.ZodNumber {
  const error = limitedBy ? `${limitedBy} allows ${min} to ${max}` : `use a whole number from ${min} to ${max}`;
  return z.number({ error }).int({ error, abort: true }).min(min, { error }).max(max, { error });
}

export function matching(pattern: RegExp, error: string): z.ZodString {
  return z.string({ error }).trim().regex(pattern, { error });
}

export function text(maxLength: number, base = z.string()): z.ZodString {
  return base
    .min(1, { error: "it cannot be empty" })
    .max(maxLength, { error: `it can hold at most ${maxLength} characters` });
}

/** Text with leading and trailing spaces trimmed. */
export function label(maxLength: number): z.ZodString {
  return text(maxLength, z.string().trim());
}

/** A string that is valid when `problemOf` returns no message. */
export function checked(problemOf: (value: string) => string | undefined, base: z.ZodString = z.string()): z.ZodString {
  return base.check((context) => {
    const message = problemOf(context.value);
    if (message) context.issues.push({ code: "custom", message, input: context.value });
  });
}

/** Like `checked`, but skips a value with `${...}` references, which is only known at run time. */
export function checkedUnlessTemplate(
  problemOf: (value: string) => string | undefined,
  base?: z.ZodString,
): z.ZodString {
  return checked((value) => (referencesIn(value).length > 0 ? undefined : problemOf(value)), base);
}

/** One value or a list of them; always a list once parsed. */
export function oneOrMany<T extends z.ZodType>(
  item: T,
  minimum = 0,
): z.ZodType<z.output<T>[], z.input<T> | z.input<T>[]> {
  const list = z.array(item).min(minimum, { error: "give at least one" });
  return z.union([item, list]).transform((value) => [value].flat() as z.output<T>[]);
}

/** A rule across several keys of an object, which reports its error at one of them. */
export function rule<T>(
  validate: (value: T, refuse: (key: string, message: string) => void) => void,
): z.core.CheckFn<T> {
  return (context) =>
    validate(context.value, (key, message) =>
      context.issues.push({ code: "custom", path: [key], message, input: context.value }),
    );
}

export function urlProblem(url: string): string | undefined {
  if (!/^https?:\/\//i.test(url)) {
    if (/^[“”‘’"']/.test(url)) return "the quotes inside it are not part of a URL. Remove them";
    if (/^wss?:\/\//i.test(url))
      return 'it must start with http:// or https://. For a WebSocket, set type = "websocket"';
    if (/^(?!ht)[a-z]+:\/\//i.test(url))
      return "it must start with http:// or https://. For another protocol, use a tcp or an ssl monitor";
    return /^https?\b|:\/\/|^\/|^$/i.test(url)
      ? "it must start with http:// or https://"
      : `it needs a scheme, as in ${JSON.stringify(`https://${url.slice(0, 80)}`)}`;
  }
  if (/[\t\r\n]/.test(url) || !parseUrl(url)) return "that is not a valid URL. Check its host and port";
  return undefined;
}

function hostProblem(host: string): string | undefined {
  if (isIP(withoutBrackets(host))) return undefined;
  const labels = domainToASCII(host).replace(/\.$/, "").split(".");
  const valid = !/[/:?#@\s]/.test(host) && host.length <= 253 && labels.every((label) => /^[\w*-]{1,63}$/.test(label));
  return valid ? undefined : 'write a bare host name, such as "example.com", with no scheme, port or path';
}

export function regexProblem(pattern: string): string | undefined {
  try {
    new RegExp(pattern);
    return undefined;
  } catch (error) {
    if (/\(\?[imsx]+\)/.test(pattern))
      return "JavaScript has no inline flags such as (?i). Write [Oo][Kk] for any case, and [\\s\\S] for any character";
    return `that is not a valid JavaScript regular expression (${messageOf(error).split(": ").pop()}). Put a backslash before punctuation that stands for itself`;
  }
}

export const httpUrl = checked(
  (url) =>
    url.startsWith("${") || (/^https?:\/\//i.test(url) && referencesIn(url).length > 0) ? undefined : urlProblem(url),
  z.string({ error: 'give a URL, such as "https://example.com"' }).trim(),
);
export const hostname = checkedUnlessTemplate(
  hostProblem,
  z.string({ error: 'give a host name, such as "example.com"' }).trim(),
);
export const emailAddress = matching(
  /^[^\s@,;<>]+@[^\s@,;<>]+\.[^\s@,;<>]+$/,
  'write one address, such as "you@example.com", or a list',
);
export const port = integer(1, 65_535);
export const milliseconds = integer(...RANGES.timeout_ms);
export const variableName = matching(VARIABLE_NAME, "use a letter, then letters, digits and _");
export const headerName = matching(/^[\w!#$%&'*+.^`|~-]+$/, "a header name has no spaces, colons or accents");
export const headerValue = z
  .string()
  .trim()
  .regex(/^[\t\x20-\x7e\x80-\uffff]*$/, { error: "a header cannot hold a line break or a control character" });
export const region = matching(/^[a-z]{2,4}(-[a-z]+)+-\d+$/, 'use the code of an AWS region, such as "us-east-1"');
/** A region that Perch can be deployed to. Its ARNs and its use of CloudFront hold only in AWS's standard partition. */
export const deployableRegion = region.refine((code) => !/^(cn|eusc|[a-z]+-(gov|iso[a-z]?))-/.test(code), {
  error:
    'Perch cannot run in GovCloud, China or another separate partition. Use a standard region, such as "us-east-1"',
});
export const roleArn = matching(
  /^arn:aws[a-z-]*:iam::\d{12}:role\/[\w+=,.@/-]+$/,
  'use the ARN of a role, such as "arn:aws:iam::123456789012:role/name"',
);

export const monitorName = matching(
  /^[a-zA-Z][a-zA-Z0-9_-]{0,63}$/,
  "a name starts with a letter and has at most 64 letters, digits, _ and -. Put other text in display_name",
);

const TARGET_ERROR = { error: "give a percentage above 1 and up to 100, such as 99.9" };
/** One of 1 or less is surely a fraction, by which any uptime would pass. */
export const uptimeTarget = z.number(TARGET_ERROR).gt(1, TARGET_ERROR).max(100, TARGET_ERROR);

export const agentName = matching(
  /^[a-zA-Z][a-zA-Z0-9_-]{0,31}$/,
  "an agent's name starts with a letter and has at most 32 letters, digits, _ and -",
);

/** The monitors that a window, an announcement or a channel is about. */
export const scope = {
  monitors: oneOrMany(monitorName, 1).optional().describe("Select the monitors that it is about."),
  groups: oneOrMany(label(100), 1).optional().describe("Select the monitors that it is about."),
  labels: oneOrMany(label(100), 1).optional().describe("Select the monitors that it is about."),
};
