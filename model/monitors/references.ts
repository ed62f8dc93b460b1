// The `${...}` references that a config's strings can hold. `$${` stands for a literal `${`.
import { mapStrings, type Path } from "../util/collections";

export interface SecretReference {
  store: "AWS_SECRET" | "AWS_SSM";
  /** A name or an ARN. */
  id: string;
  /** A key of the JSON object that the secret holds. */
  key?: string;
}

const REFERENCE = /\$\$\{|\$\{([^{}]*)\}/g;
const SECRET =
  /^AWS_SECRET:(arn:aws[a-z-]*:secretsmanager:[a-z0-9-]+:\d{12}:secret:[\w/+=.@-]+|(?!arn:)[\w/+=.@-]+)(?::(.+))?$/;
const PARAMETER = /^AWS_SSM:(arn:aws[a-z-]*:ssm:[a-z0-9-]+:\d{12}:parameter\/[\w/.-]+|(?!arn:)[\w/.-]+)$/;

/** Keys of a monitor that label it or tie it to others. References in them are not expanded. */
const LITERAL_KEYS = new Set<unknown>([
  "name",
  "display_name",
  "description",
  "group",
  "labels",
  "runbook",
  "after",
  "previous_names",
]);

export const VARIABLE_NAME = /^[a-zA-Z][a-zA-Z0-9_]*$/;

export function parseSecretReference(reference: string): SecretReference | undefined {
  const secret = SECRET.exec(reference);
  if (secret?.[1]) return { store: "AWS_SECRET", id: secret[1], key: secret[2] };
  const parameter = PARAMETER.exec(reference);
  return parameter?.[1] ? { store: "AWS_SSM", id: parameter[1] } : undefined;
}

/** What stands between the braces of each reference in the text. */
export function referencesIn(text: string): string[] {
  if (!text.includes("${")) return [];
  return [...text.matchAll(REFERENCE)].flatMap((match) => match[1] ?? []);
}

/** Replaces the references that `valueOf` knows, and leaves other references and escapes for `fillReferences`. */
export function expandReferences(text: string, valueOf: (reference: string) => string | undefined): string {
  return text.replace(REFERENCE, (whole, reference?: string) => (reference ? valueOf(reference) : undefined) ?? whole);
}

/** The final text. `valueOf` also gets the template before the reference, to encode the value for its place. */
export function fillReferences(text: string, valueOf: (reference: string, before: string) => string): string {
  return text.replace(REFERENCE, (_whole, reference: string | undefined, offset: number) =>
    reference === undefined ? "${" : valueOf(reference, text.slice(0, offset)),
  );
}

/** Escapes text so that `fillReferences` returns it unchanged. */
export function escapeReferences(text: string): string {
  return text.replaceAll("${", () => "$${");
}

function holdsTemplate(value: unknown): boolean {
  if (typeof value === "string") return value.includes("${");
  return typeof value === "object" && value !== null && Object.values(value).some(holdsTemplate);
}

/** The monitor, or a copy in which every string that holds a reference or an escape has passed through `change`. */
export function mapTemplates<T>(monitor: T, change: (text: string, path: Path) => string): T {
  if (!holdsTemplate(monitor)) return monitor;
  return mapStrings(monitor, (text, path) =>
    text.includes("${") && !LITERAL_KEYS.has(path[0]) ? change(text, path) : text,
  );
}

/** The secret references in a monitor or a channel, as written between the braces. */
export function secretReferencesOf(owner: unknown): string[] {
  const found: string[] = [];
  mapTemplates(owner, (text) => {
    found.push(...referencesIn(text).filter(parseSecretReference));
    return text;
  });
  return found;
}
