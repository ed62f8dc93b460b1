// Finds Gatus's config in YAML files, where it may be split up or embedded in Helm values or Kubernetes manifests.
import { collecting } from "../../model/config/diagnostics/problems";
import { parseYamlDocuments } from "../../model/config/files/yaml";
import { isRecord } from "../../model/util/collections";
import type { Keys } from "../common/draft";
import { Notes } from "../common/notes";
import type { SourceVariables } from "../common/source-variables";
import type { SourceFile } from "../find-files";
import { markVariables } from "./variables";

// Before Gatus 4, endpoints were called services.
const ENDPOINT_LISTS = ["endpoints", "services", "external-endpoints", "suites"];
const SETTINGS = ["alerting", "security", "ui", "maintenance"];
const MENTIONS_GATUS_KEY = new RegExp(`^\\s*(${[...ENDPOINT_LISTS, ...SETTINGS].join("|")}):`, "m");
// How ingresses, gateways and reverse proxies ask for a sign-in.
const SIGN_IN =
  /auth-(url|signin|type|secret)|(forward|basic|ext|tiny)[-_]?auth|authelia|authentik|oauth2?-proxy|oidc|middlewares?\b.*(auth|sso)/i;

export interface GatusConfig {
  values: Keys;
  /** Keys that only define a YAML anchor. */
  anchors: string[];
  /** What surrounds the config in these files, such as an ingress, mentions a sign-in. */
  behindSignIn: boolean;
  notes: Notes;
}

const hasEndpoints = (value: Keys): boolean => ENDPOINT_LISTS.some((key) => Array.isArray(value[key]));
const hasSettings = (value: Keys): boolean => SETTINGS.some((key) => isRecord(value[key]));

/** Kubernetes has lists called endpoints too, but theirs have no conditions. */
function hasGatusEndpoints(value: Keys): boolean {
  const items = [value.endpoints, value.services].flat();
  return (
    items.some((item) => isRecord(item) && "url" in item && "conditions" in item) ||
    Array.isArray(value["external-endpoints"])
  );
}

/** A part of Gatus's config, or a setting around it, written as "path.to.key: value". */
type Finding = Keys | string;

function findingsIn(file: string, path: readonly string[], value: unknown): Finding[] {
  const key = path.at(-1) ?? "";
  if (typeof value === "string") {
    const isConfig =
      (/\.ya?ml$/.test(key) || /^\s*conditions:/m.test(value) || key === "config") && MENTIONS_GATUS_KEY.test(value);
    return isConfig ? findingsInText(`${file}, in ${key}`, value) : [`${path.join(".")}: ${value}`];
  }
  if (Array.isArray(value)) return value.flatMap((item) => findingsIn(file, path, item));
  if (!isRecord(value)) return [];
  if (hasGatusEndpoints(value) || (key === "config" && (hasEndpoints(value) || hasSettings(value)))) return [value];
  return Object.entries(value).flatMap(([name, item]) => findingsIn(file, [...path, name], item));
}

function findingsInText(file: string, text: string): Finding[] {
  return parseYamlDocuments(file, text, { asTyped: true }).flatMap((document) => {
    const isPlain = isRecord(document) && !("kind" in document);
    if (isPlain && hasEndpoints(document)) return [document];
    const found = findingsIn(file, [], document);
    if (!isPlain || !hasSettings(document)) return found;
    if (!found.some(isRecord)) return [document];
    // Endpoints that are indented under another key must not hide the sign-in and the alerts beside that key.
    return [...found, Object.fromEntries(SETTINGS.map((key) => [key, document[key]]))];
  });
}

/** As Gatus merges a folder: mappings key by key, and lists end to end. */
function merged(first: unknown, second: unknown): unknown {
  if (Array.isArray(first) && Array.isArray(second)) return [...first, ...second];
  if (!isRecord(first) || !isRecord(second)) return second ?? first;
  const own = (key: string): unknown => (Object.hasOwn(first, key) ? first[key] : undefined);
  return {
    ...first,
    ...Object.fromEntries(Object.entries(second).map(([key, value]) => [key, merged(own(key), value)])),
  };
}

/** Undefined when the files hold no endpoints. */
export function readGatusFiles(files: readonly SourceFile[], variables: SourceVariables): GatusConfig | undefined {
  const notes = new Notes();
  const findings = files.flatMap(({ path, text }) => {
    const read = (): Finding[] => findingsInText(path, markVariables(text, variables, notes));
    // A folder may hold other things that do not parse, such as a chart's templates.
    return files.length > 1 && !MENTIONS_GATUS_KEY.test(text) ? (collecting([], read) ?? []) : read();
  });
  const parts = findings.filter(isRecord);
  if (!parts.some(hasEndpoints)) return undefined;
  const lines = files.flatMap(({ text }) => text.split(/[\r\n]+/));
  return {
    notes,
    values: parts.reduce((all, part) => merged(all, part) as Keys),
    anchors: lines.flatMap((line) => /^\s*([\w.-]+): *&/.exec(line)?.[1] ?? []),
    behindSignIn: findings.some((found) => typeof found === "string" && SIGN_IN.test(found)),
  };
}
