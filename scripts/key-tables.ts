// The text of docs/keys.md. Every key of the schema is in it, with no list to keep: a section only gives keys a heading.
import * as z from "zod";
import { announcement } from "../model/schema/announcements";
import { dnsAssertion, httpAssertion, httpExtractor, sslAssertion, tcpAssertion } from "../model/schema/assertions";
import { authentication } from "../model/schema/authentication";
import { canarySettings } from "../model/schema/canary";
import { channel } from "../model/schema/channels";
import { common, presentation, tlsSettings } from "../model/schema/check-types/common";
import { route } from "../model/schema/check-types/connection";
import { configSchema } from "../model/schema/config";
import { maintenanceWindow } from "../model/schema/maintenance";
import { monitor } from "../model/schema/monitors";
import { scriptedCanarySchema } from "../model/schema/scripted-canary";
import { statusPage } from "../model/schema/status-page";
import { reuse } from "../model/schema/templates";
import { groupBy, unique } from "../model/util/collections";

type Node = z.core.JSONSchema.JSONSchema;

interface Row {
  key: string;
  default: string;
  meaning: string;
}

/** Keys whose own keys have a section, with its heading. Those of any other key follow it, as `key.inner`. */
const SECTION_OF: Record<string, string> = {
  monitors: "Every monitor",
  authentication: "Authentication",
  assertions: "Assertions",
  extractors: "Extractors",
  notifications: "Channels",
  maintenance: "Maintenance",
  announcements: "Announcements",
  status_page: "Status page",
  canary: "Canary",
};

/** Keys that several types of monitor take, which stand once. */
const SHARED: Record<string, z.ZodRawShape> = { Addresses: route, Trust: tlsSettings.shape };

/** A range that reaches this far is that of the number's type, and tells nobody anything. */
const UNBOUNDED = 999;

const nodeOf = (schema: z.ZodType): Node => z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
const code = (value: unknown): string => `\`${String(value)}\``;
const link = (text: string, heading: string): string => `[${text}](#${heading.toLowerCase().replaceAll(" ", "-")})`;
const keysOf = ({ properties = {} }: Node): string[] => Object.keys(properties);

/** The forms that a value may take, with a list standing for its items. */
function formsOf(node: Node): Node[] {
  const inner = node.anyOf ?? node.oneOf ?? (node.items && [node.items].flat());
  return inner ? (inner as Node[]).flatMap(formsOf) : [node];
}

const choicesOf = (node: Node): unknown[] => unique(formsOf(node).flatMap((form) => form.enum ?? form.const ?? []));
const typesOf = (variant: Node): string[] => choicesOf(variant.properties?.type as Node).map(String);

/** The choices or the range that the description does not give. */
function valuesOf(node: Node): string {
  const { description = "", minimum, maximum = UNBOUNDED } = node;
  const choices = choicesOf(node).filter((choice) => choice !== node.default && !description.includes(code(choice)));
  if (choices.length > 0) return `${node.default === undefined ? "" : "Or "}${choices.map(code).join(", ")}.`;
  return minimum !== undefined && maximum < UNBOUNDED ? `${minimum}${minimum < 0 ? " to " : "–"}${maximum}.` : "";
}

function rowsOf({ properties = {}, required = [] }: Node, prefix = ""): Row[] {
  return Object.entries(properties as Record<string, Node>).flatMap(([name, node]) => {
    const inner = formsOf(node).find((form) => form.properties);
    const heading = inner && SECTION_OF[name];
    const isPlain = ["string", "number", "boolean"].includes(typeof node.default) && node.default !== "";
    const row = {
      key: heading ? link(code(name), heading) : code(prefix + name),
      default: required.includes(name) ? "required" : isPlain ? code(node.default) : "",
      meaning: [node.description, valuesOf(node)].filter(Boolean).join(" "),
    };
    if (!inner || heading || keysOf(inner).every((key) => row.meaning.includes(code(key)))) return row;
    return [...(node.description ? [row] : []), ...rowsOf(inner, `${prefix}${name}.`)];
  });
}

function only(node: Node, isKept: (key: string) => boolean): Node {
  return {
    ...node,
    properties: Object.fromEntries(Object.entries(node.properties ?? {}).filter(([key]) => isKept(key))),
  };
}

const without = (node: Node, keys: readonly string[]): Node => only(node, (key) => !keys.includes(key));

function markdownTable(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Keys that mean the same share a row. */
function table(node: Node): string {
  const rows = [...groupBy(rowsOf(node), (row) => row.default + row.meaning).values()].map((same) => {
    const [{ key, default: given, meaning }] = same as [Row];
    if (!meaning) throw new Error(`The key ${key} has no description. Give it a .describe() in model/schema.`);
    return [same.map((row) => row.key).join(", "), given, meaning];
  });
  return markdownTable(["Key", "Default", "Meaning"], rows);
}

function inBrief({ key, default: given, meaning }: Row): string {
  const notes = [given === "required" ? "" : given, meaning.replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase())];
  const said = notes.filter(Boolean).join("; ").replace(/\.$/, "");
  return `${given === "required" ? `**${key}**` : key}${said && ` (${said})`}`;
}

/** For a union on `type`: a table of the keys that all, or all but one, have alike, and then a row for each type. */
function unionTables(union: z.ZodType, leftOut: string[] = []): string[] {
  const variants = [...new Map(formsOf(nodeOf(union)).map((variant) => [typesOf(variant).join(), variant])).values()];
  const [first] = variants as [Node];
  const isShared = (key: string): boolean =>
    key !== "type" && !leftOut.includes(key) && variants.filter((variant) => !variant.properties?.[key]).length <= 1;
  const shared = only(first, isShared);
  const rows = variants.map((variant) => [
    typesOf(variant).map(code).join(", "),
    rowsOf(without(variant, ["type", ...keysOf(shared)]))
      .map(inBrief)
      .join(", "),
  ]);
  return [...(keysOf(shared).length > 0 ? [table(shared)] : []), markdownTable(["`type`", "Keys"], rows)];
}

function monitorTypeSection(variant: Node): string[] {
  const groups = Object.entries(SHARED).filter(([, shape]) =>
    Object.keys(shape).every((key) => variant.properties?.[key]),
  );
  const shared = ["type", "assertions", ...[common, ...groups.map(([, shape]) => shape)].flatMap(Object.keys)];
  const also = groups.length > 0 ? [`Also ${groups.map(([heading]) => link(heading, heading)).join(", ")}.`] : [];
  return [`### ${typesOf(variant).join(", ")}`, table(without(variant, shared)), ...also];
}

export function keysPage(): string {
  const assertions = z.array(httpAssertion).optional().describe("Conditions that must all hold.");
  const anyAssertion = z.union([httpAssertion, sslAssertion, dnsAssertion, tcpAssertion]);
  const pageKeys = Object.keys(presentation);
  const sections: Record<string, string[]> = {
    "The stack": [table(nodeOf(configSchema))],
    "Every monitor": [
      table(nodeOf(z.object({ ...common, assertions, ...reuse }))),
      ...Object.entries(SHARED).flatMap(([heading, shape]) => [`### ${heading}`, table(nodeOf(z.object(shape)))]),
    ],
    "Each type": formsOf(nodeOf(monitor)).flatMap(monitorTypeSection),
    Authentication: unionTables(authentication),
    Assertions: unionTables(anyAssertion, ["operator", "value"]),
    Extractors: [table(nodeOf(httpExtractor))],
    Channels: unionTables(channel),
    Maintenance: [table(nodeOf(maintenanceWindow))],
    Announcements: [table(nodeOf(announcement))],
    "Status page": [table(nodeOf(statusPage))],
    Canary: [table(nodeOf(canarySettings))],
    "canary.yml": [
      table(without(nodeOf(scriptedCanarySchema), pageKeys)),
      `Also a monitor's ${pageKeys.map(code).join(", ")}.`,
    ],
  };
  const blocks = Object.entries(sections).flatMap(([heading, body]) => [`## ${heading}`, ...body]);
  const intro =
    "`npm run schema` writes this page from `model/schema`. In a row of several keys, bold ones are required.";
  return `${["# Keys", intro, ...blocks].join("\n\n")}\n`;
}
