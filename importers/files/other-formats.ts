// Says what a file seems to be when it is none that Perch imports.
import { fail } from "../../model/config/files/read-file";
import { parseYamlDocuments } from "../../model/config/files/yaml";
import type { SourceFile } from "./find-files";

const SUPPORTED =
  "Perch imports Uptime Kuma's kuma.db or JSON backup, a Gatus or Upptime config, a single-canary variables.tf, or a blueprint.";
const UNPACK = "Unpack it, and import the file or the folder inside.";
const NAME_DATABASE = "Import the kuma.db beside it.";

/** A pattern, what it suggests, and what to do if there is something better to say than SUPPORTED. */
type Format = readonly [pattern: RegExp, seemsToBe: string, advice?: string];

/** Matched against the first bytes, in hexadecimal. */
const BINARY_FORMATS: readonly Format[] = [
  [/^504b0304/, "a zip archive", UNPACK],
  [/^1f8b/, "a gzip archive", UNPACK],
  [/^.{514}7573746172/, "a tar archive", UNPACK],
  [/^377f068[23]/, "SQLite's write-ahead log", `${NAME_DATABASE} This file is then read too.`],
  [/^18e22d00/, "SQLite's shared-memory file", NAME_DATABASE],
  [/^25504446/, "a PDF"],
  [/^(89504e47|ffd8ff)/, "an image"],
  [/^(fffe0000|0000feff)/, "saved as UTF-32", "Save it as UTF-8."],
];

const NON_YAML_FORMATS: readonly Format[] = [
  [/^\s*$/, "empty"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", 'Run "git lfs pull" to get the file itself.'],
  [/^\s*<(!doctype html|html)/i, "a web page", "If you saved it from a code host, download the raw file."],
  [/^\s*</, "XML"],
  [/^\s*```/, "Markdown", "Remove the ``` lines around the config."],
  [
    /\{\{-?\s*(\.Values|\.Release|include|template|toYaml)\b/,
    "a Helm template",
    'Import its values file, or the output of "helm template".',
  ],
  [/\{\{-?\s*(range|if|define|with)\b|\{%-?\s*(for|if)\b/, "a template", "Import the file that is made from it."],
  [
    /^(CREATE TABLE|INSERT INTO)\b/im,
    "an SQL dump",
    "Of Uptime Kuma's databases, only the SQLite file kuma.db can be imported.",
  ],
  [
    /^monitors\s*=|^\s*\{[^]*"monitors"\s*:\s*\[\s*\{\s*"name"/m,
    "a Perch config",
    "It needs no import: pass it to --config.",
  ],
  [
    /^(resource|locals) [^]*<<-?\w+\n[^]*^\s*endpoints:/m,
    "Terraform with a Gatus config inside",
    'Import the ConfigMap that it makes, from "kubectl get configmap NAME -o yaml".',
  ],
  [/^(variable|resource|module|provider) "|^terraform \{/m, "Terraform with no variable called monitors"],
  [/^[^\n:=#{[]+[,;\t][^\n:=]+\n[^\n]*[,;\t]/, "CSV"],
  [/^\s*https?:\/\//, "a list of URLs"],
];

const OTHER_CONFIGS: readonly Format[] = [
  [
    /^\s*\{\s*"type"\s*:\s*"(sqlite|(embedded-)?mariadb)"/,
    "Uptime Kuma's db-config.json",
    "Import the kuma.db beside it. MariaDB cannot be imported.",
  ],
  [/"friendly_name"|Friendly Name/i, "an export from UptimeRobot"],
  [
    /^(version: .*\s+)?services:[^]*\bimage:/m,
    "a Docker Compose file",
    "Import the config or the kuma.db that it mounts.",
  ],
  [/^scrape_configs:/m, "a Prometheus config"],
  [/^\s+prober:/m, "a blackbox_exporter config"],
  [/^jobs:[^]*\bruns-on:/m, "a GitHub Actions workflow", "For Upptime, import .upptimerc.yml."],
  [
    /^kind:/m,
    "a Kubernetes manifest with no Gatus endpoints in it",
    "Import the ConfigMap or the Helm values that hold them.",
  ],
  [/^(replicaCount|image|ingress):/m, "Helm values with no Gatus endpoints in them"],
  [
    /^(alerting|storage|security|ui|endpoints):/m,
    "a part of a Gatus config, with no endpoints",
    "Import its whole folder.",
  ],
  [/^\s*[{[]/, "JSON of some other kind"],
];

/** The first match counts. */
function refuseMatch(path: string, content: string, formats: readonly Format[]): void {
  const [, seemsToBe, advice = SUPPORTED] = formats.find(([pattern]) => pattern.test(content)) ?? [];
  if (seemsToBe) fail(path, `this seems to be ${seemsToBe}. ${advice}`);
}

export const refuseBinary = (path: string, start: Buffer): void =>
  refuseMatch(path, start.toString("hex"), BINARY_FORMATS);

const startOf = (text: string): string => text.slice(0, 20_000).replace(/\r\n?/g, "\n");

/** Each document of a YAML file, with values as they were typed. A file that is no YAML at all is refused as what it is. */
export function parseYamlSource({ path, text }: SourceFile): unknown[] {
  try {
    return parseYamlDocuments(path, text, { asTyped: true });
  } catch (error) {
    refuseMatch(path, startOf(text), NON_YAML_FORMATS);
    throw error;
  }
}

/** `files` are those that were found at the `given` paths. */
export function refuseOtherFormat([given = ""]: readonly string[], files: readonly SourceFile[]): never {
  const named = files.find(({ path }) => path === given);
  if (!named) fail(given, `no YAML file in this folder has Gatus endpoints. ${SUPPORTED}`);
  refuseMatch(given, startOf(named.text), [...NON_YAML_FORMATS, ...OTHER_CONFIGS]);
  const seemsToBe = /^[\w-]+:(\s|$)/m.test(named.text) ? "YAML of some other kind" : "plain text";
  return fail(given, `this seems to be ${seemsToBe}, with no top-level list of "endpoints" or "sites". ${SUPPORTED}`);
}
