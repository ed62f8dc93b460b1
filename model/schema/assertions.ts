import * as z from "zod";
import { jsonPathProblem } from "../json/json-path";
import { ENCODINGS } from "../monitors/encodings";
import { referencesIn } from "../monitors/references";
import { STATUS_RULE, statusRangeProblem } from "../monitors/statuses";
import {
  checked,
  checkedUnlessTemplate,
  headerName,
  integer,
  matching,
  regexProblem,
  rule,
  variableName,
} from "./fields";

const EQUALITY = ["EQUALS", "NOT_EQUALS"] as const;
const SUBSTRING = ["CONTAINS", "NOT_CONTAINS"] as const;
const ORDER = ["GREATER_THAN", "LESS_THAN"] as const;
// The blueprint spells it EXIST for a header and EXISTS for a body. Both work for both.
const EXISTENCE = ["EXISTS", "EXIST"] as const;

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const statusCode = integer(100, 999);
export const statusOrRange = z.union([
  statusCode,
  checked(statusRangeProblem, z.string({ error: STATUS_RULE }).trim()).transform((text) => Number(text) || text),
]);
const count = integer(0, 2 ** 31);
const jsonPath = checkedUnlessTemplate(jsonPathProblem, z.string().trim());

const severity = z.enum(["error", "warning"]).optional().describe("`error`, or `warning` to stay up when this fails.");

export const encoding = z.enum(ENCODINGS);

interface Comparison {
  operator: string;
  value?: string | number | boolean;
  range_min?: number;
  range_max?: number;
}

function valueProblem({ operator, value }: Comparison): string | undefined {
  const given = String(value);
  if (operator.startsWith("EXIST")) {
    return value === undefined || /^(true|false)$/i.test(given) ? undefined : `${operator} takes true or false`;
  }
  if (value === undefined) return `${operator} needs one`;
  if (referencesIn(given).length > 0) return undefined;
  if (/CONTAINS|_WITH|REGEX/.test(operator) && given === "")
    return "every text contains the empty one. Give the text to look for";
  if (operator === "REGEX_MATCH") return regexProblem(given);
  if (operator.endsWith("_THAN") && !(given.trim() && Number.isFinite(Number(given))))
    return `${operator} needs a number`;
  return undefined;
}

const comparison = rule<Comparison>((assertion, refuse) => {
  const { operator, range_min, range_max } = assertion;
  if (operator !== "IN_RANGE") {
    const problem = valueProblem(assertion);
    if (problem) refuse("value", problem);
    if ((range_min ?? range_max) !== undefined) refuse("operator", "a range goes with IN_RANGE");
  } else if (range_min === undefined) refuse("range_min", "IN_RANGE needs both ends");
  else if (range_max === undefined) refuse("range_max", "IN_RANGE needs both ends");
  else if (range_min > range_max) refuse("range_min", `it cannot be above the other end, ${range_max}`);
  else if (assertion.value !== undefined) refuse("value", "IN_RANGE takes its two ends and no value");
});

const status = z
  .strictObject({
    type: z.literal("STATUS_CODE"),
    severity,
    operator: z.enum([...EQUALITY, ...ORDER, "IN_RANGE"]),
    value: statusCode.optional(),
    range_min: statusCode.optional(),
    range_max: statusCode.optional(),
  })
  .check(comparison);

const responseTime = z.strictObject({
  type: z.literal("RESPONSE_TIME"),
  severity,
  operator: z.enum([...ORDER, "EQUALS"]),
  value: z.number().min(0, { error: "it cannot be negative" }),
  unit: z.enum(["MILLISECONDS"]).optional(),
});

const header = z
  .strictObject({
    type: z.literal("HEADER"),
    severity,
    header_name: headerName,
    operator: z.enum([...EQUALITY, ...SUBSTRING, "REGEX_MATCH", ...EXISTENCE]),
    value: scalar.optional(),
  })
  .check(comparison);

const body = z
  .strictObject({
    type: z.literal("BODY"),
    severity,
    target: z.enum(["JSON", "TEXT"]).optional().describe("`JSON` with a path, else `TEXT`."),
    path: jsonPath.optional().describe("A JSONPath."),
    operator: z.enum([...EQUALITY, ...SUBSTRING, ...ORDER, "IN_RANGE", "REGEX_MATCH", ...EXISTENCE]),
    value: scalar.optional(),
    range_min: z.number().optional(),
    range_max: z.number().optional(),
  })
  .check(
    comparison,
    rule(({ target, path }, refuse) => {
      if (target === "JSON" && path === undefined) refuse("path", 'the JSON target needs one, such as "$.status"');
      if (target === "TEXT" && path !== undefined) refuse("path", "the TEXT target takes none");
    }),
  );

const finalUrl = z
  .strictObject({
    type: z.literal("FINAL_URL"),
    severity,
    operator: z.enum(["EQUALS", "STARTS_WITH", "CONTAINS", "REGEX_MATCH"]),
    value: z.string().trim(),
  })
  .check(
    comparison,
    rule(({ operator, value }, refuse) => {
      const isWhole = operator === "EQUALS" || operator === "STARTS_WITH";
      if (isWhole && value !== "" && !/^(http|\$\{)/i.test(value))
        refuse(
          "value",
          `${operator} compares the whole URL, so start with https:// or http://. For a path, use CONTAINS`,
        );
    }),
  );

const certificateExpiry = z.strictObject({
  type: z.literal("CERTIFICATE_EXPIRY"),
  severity,
  operator: z.enum(ORDER),
  value: count,
  unit: z.enum(["DAYS", "HOURS"]).default("DAYS"),
});

const certificateSubject = z
  .strictObject({
    type: z.literal("CERTIFICATE_SUBJECT"),
    severity,
    field: z.enum(["CN", "O", "OU", "C", "ST", "L"]),
    operator: z.enum(["EQUALS", "CONTAINS", "REGEX_MATCH"]),
    value: z.string(),
  })
  .check(comparison);

const certificateIssuer = z
  .strictObject({
    type: z.literal("CERTIFICATE_ISSUER"),
    severity,
    field: z.enum(["CN", "O"]),
    operator: z.enum(["EQUALS", "CONTAINS"]),
    value: z.string(),
  })
  .check(comparison);

const recordValue = z
  .strictObject({
    type: z.literal("RECORD_VALUE"),
    severity,
    operator: z.enum([...EQUALITY, ...SUBSTRING, "REGEX_MATCH"]),
    value: z.string(),
  })
  .check(comparison);

const recordCount = z.strictObject({
  type: z.literal("RECORD_COUNT"),
  severity,
  operator: z.enum(["EQUALS", ...ORDER]),
  value: count,
});
const ttl = z.strictObject({ type: z.literal("TTL"), severity, operator: z.enum(["EQUALS", ...ORDER]), value: count });
const authoritative = z.strictObject({ type: z.literal("AUTHORITATIVE"), severity, value: z.boolean() });
const connectionSuccessful = z.strictObject({ type: z.literal("CONNECTION_SUCCESSFUL"), severity, value: z.boolean() });

const responseData = z
  .strictObject({
    type: z.literal("RESPONSE_DATA"),
    severity,
    operator: z.enum(["EQUALS", ...SUBSTRING, "REGEX_MATCH", "STARTS_WITH", "ENDS_WITH"]),
    value: z.string(),
    encoding: encoding.optional().describe("The monitor's encoding, unless set."),
  })
  .check(comparison);

export const httpAssertion = z.discriminatedUnion("type", [
  status,
  responseTime,
  header,
  body,
  finalUrl,
  certificateExpiry,
]);
export const dnsAssertion = z.discriminatedUnion("type", [recordValue, recordCount, authoritative, ttl, responseTime]);
export const sslAssertion = z.discriminatedUnion("type", [
  certificateExpiry,
  certificateSubject,
  certificateIssuer,
  responseTime,
]);
export const connectionAssertion = z.discriminatedUnion("type", [responseTime, certificateExpiry]);
export const pingAssertion = z.discriminatedUnion("type", [responseTime]);
export const tcpAssertion = z.discriminatedUnion("type", [
  connectionSuccessful,
  responseData,
  responseTime,
  certificateExpiry,
]);

export type Assertion = z.infer<typeof httpAssertion | typeof dnsAssertion | typeof sslAssertion | typeof tcpAssertion>;
export type ConnectionAssertion = z.infer<typeof connectionAssertion>;
export type AssertionOf<T extends Assertion["type"]> = Extract<Assertion, { type: T }>;

const extractorKeys = z.strictObject({
  name: variableName.describe("The variable that it sets."),
  type: z.enum(["BODY"]).optional(),
  path: jsonPath.optional().describe("The first match of this JSONPath, in place of the whole text."),
  regex: checkedUnlessTemplate(regexProblem).optional().describe("The first match within that."),
  regex_group: integer(0, 99).default(0).describe("Of that match."),
});

const regexGroup = rule<{ regex?: string; regex_group: number }>(({ regex = "", regex_group }, refuse) => {
  if (regexProblem(regex)) return;
  // With an empty alternative every pattern matches, which shows how many groups it has.
  const groups = (new RegExp(`|${regex}`).exec("")?.length ?? 1) - 1;
  if (regex_group > groups) refuse("regex_group", `the regex has ${groups} groups`);
});

export const extractor: z.ZodType<Extractor> = extractorKeys.check(regexGroup);

export const httpExtractor = extractorKeys
  .extend({
    type: z.enum(["BODY", "HEADER", "COOKIE"]).optional().describe("`BODY`, or on HTTP `HEADER` or `COOKIE`."),
    header_name: headerName.optional().describe("What to read."),
    cookie_name: matching(/^[^\s;=]+$/, "a cookie name has no spaces, semicolons or equals signs")
      .optional()
      .describe("What to read."),
  })
  .check(
    regexGroup,
    rule((keys, refuse) => {
      for (const [type, key] of [
        ["HEADER", "header_name"],
        ["COOKIE", "cookie_name"],
      ] as const) {
        if (keys.type === type && keys[key] === undefined) refuse(key, `a ${type} extractor needs one`);
        if (keys.type !== type && keys[key] !== undefined) refuse(key, `it goes with type = "${type}"`);
      }
    }),
  );

export type Extractor = z.infer<typeof httpExtractor>;
