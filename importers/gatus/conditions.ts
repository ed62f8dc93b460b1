// Turns the conditions of one Gatus endpoint into assertions.
import type { Assertion } from "../../model/schema/assertions";
import { DAY, HOUR } from "../../model/util/time";
import { numberOf } from "../common/comparisons";
import { CannotImport, type Keys } from "../common/draft";
import type { Notes } from "../common/notes";
import type { StatusTest } from "../common/statuses";
import { grpcBody, httpBody, tcpBody, webSocketBody, type Translation } from "./body";
import { dnsBody, mxBody, srvBody } from "./dns-body";
import { statusTest } from "./status";
import { durationMs, parseCondition, type Condition } from "./syntax";

/** Decides which conditions can be translated. `port` is a bare port check in place of a protocol that Perch lacks. */
export type CheckKind = "http" | "websocket" | "grpc" | "tls" | "tcp" | "port" | "dns" | "mx" | "srv";

type Translate = (condition: Condition, kind: CheckKind) => Translation | undefined;

const BODIES: Partial<Record<CheckKind, Translate>> = {
  http: httpBody,
  websocket: webSocketBody,
  grpc: grpcBody,
  tcp: tcpBody,
  dns: dnsBody,
  mx: mxBody,
  srv: srvBody,
};

const millisecondsOf = (value: string): number | undefined => durationMs(value) ?? numberOf(value);

const responseTime: Translate = ({ operator, value }) => {
  const limit = millisecondsOf(value);
  if (limit === undefined || limit < 0 || !/^[<>]/.test(operator)) return undefined;
  // Gatus and Perch both count whole milliseconds, so "<= 500" is "< 501".
  const bound = Math.trunc(limit) + (operator === "<=" ? 1 : operator === ">=" ? -1 : 0);
  if (bound < 0) return { assertions: [] };
  return {
    assertions: [
      { type: "RESPONSE_TIME", operator: operator.startsWith("<") ? "LESS_THAN" : "GREATER_THAN", value: bound },
    ],
  };
};

const certificateExpiration: Translate = ({ operator, value }, kind) => {
  const limit = millisecondsOf(value);
  if (!["http", "websocket", "tls"].includes(kind) || limit === undefined || limit < 0 || !operator.startsWith(">"))
    return undefined;
  const hours = Math.ceil(limit / HOUR);
  const amount = limit % DAY === 0 ? { value: limit / DAY } : ({ value: hours, unit: "HOURS" } as const);
  const rounded = limit % HOUR === 0 ? undefined : `it is rounded up to ${hours} h`;
  return {
    assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", ...amount }],
    caveat: value.includes("d") ? "it now counts days, where Gatus took the value for 0" : rounded,
  };
};

const connected: Translate = ({ operator, value }, kind) => {
  if (!/^[=!]=$/.test(operator) || !/^(true|false)$/.test(value)) return undefined;
  if ((value === "true") === (operator === "==")) return { assertions: [] };
  if (kind !== "tcp") throw new CannotImport("It expects no connection, which only a tcp monitor can");
  return { assertions: [{ type: "CONNECTION_SUCCESSFUL", value: false }] };
};

const responseCode: Translate = ({ operator, value }, kind) => {
  if (!["dns", "mx", "srv"].includes(kind)) return undefined;
  if (operator !== "==" || !/^[A-Z]+$/.test(value))
    throw new CannotImport("Perch can expect only one DNS response code");
  return { assertions: [], keys: { expect_rcode: value } };
};

const TRANSLATORS = new Map<string, Translate>([
  ["RESPONSE_TIME", responseTime],
  ["CERTIFICATE_EXPIRATION", certificateExpiration],
  ["CONNECTED", connected],
  ["DNS_RCODE", responseCode],
]);

export interface Conditions {
  assertions: Partial<Assertion>[];
  keys: Keys;
  statusTests: StatusTest[];
  /** A [STATUS] condition was dropped, so `statusTests` accepts more than the endpoint did. */
  statusUnknown: boolean;
}

export function translateConditions(texts: readonly string[], kind: CheckKind, notes: Notes): Conditions {
  const result: Conditions = { assertions: [], keys: {}, statusTests: [], statusUnknown: false };
  let carried = 0;
  for (const text of texts) {
    const condition = parseCondition(text);
    const plain = condition?.path === "" && !condition.wrapper ? condition : undefined;
    const test = plain?.placeholder === "STATUS" && kind === "http" ? statusTest(plain) : undefined;
    const translation =
      condition?.placeholder === "BODY"
        ? BODIES[kind]?.(condition, kind)
        : plain && TRANSLATORS.get(plain.placeholder)?.(plain, kind);
    const keyIsTaken = Object.keys(translation?.keys ?? {}).some((key) => key in result.keys);
    if (test) result.statusTests.push(test);
    else if (translation && !keyIsTaken) {
      result.assertions.push(...translation.assertions);
      Object.assign(result.keys, translation.keys);
    } else {
      notes.add("weaker", `The condition "${text}" is dropped.`);
      result.statusUnknown ||= /\[STATUS\]/i.test(text);
      continue;
    }
    carried++;
    if (translation?.caveat) notes.add("differs", `In a [${condition?.placeholder}] condition, ${translation.caveat}.`);
  }
  // With every condition dropped, the monitor would check something other than what its author meant.
  if (carried === 0 && texts.length > 0)
    throw new CannotImport(`Perch has none of its conditions: ${texts.map((text) => `"${text}"`).join(", ")}`);
  return result;
}
