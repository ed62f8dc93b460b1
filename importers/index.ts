// Detects each source's format from its content, since these files go by many names, and runs its converter.
import { isBlueprint } from "../model/config/files/blueprint";
import { fail, parseJson, readText } from "../model/config/files/read-file";
import { declaresMonitors } from "../model/config/files/single-canary";
import { isRecord } from "../model/util/collections";
import { assemble, type ImportResult } from "./assemble";
import type { ImportContext } from "./assemble/monitors";
import type { PriceOf } from "./assemble/price";
import { convertBlueprint } from "./blueprint";
import type { Conversion } from "./common/draft";
import { Secrets } from "./common/secrets";
import { SourceVariables } from "./common/source-variables";
import { filesAt, type SourceFile } from "./find-files";
import { convertGatus } from "./gatus";
import { readGatusFiles } from "./gatus/files";
import { convertKuma } from "./kuma";
import { readKumaBackup } from "./kuma/backup";
import { isSqlite, readKumaDatabase } from "./kuma/database";
import { convertSingleCanary } from "./single-canary";
import { convertUpptime, readUpptimeFile } from "./upptime";

const NOTHING_TO_IMPORT =
  "this is not what Perch imports: Uptime Kuma's kuma.db or JSON backup, a Gatus config with endpoints, " +
  "an Upptime config with sites, a variables.tf with monitors, or a blueprint.";

type Converter = () => Conversion | Promise<Conversion>;

/** For the formats that are always one file. Gatus's is the only one that is not. */
function converterFor(file: SourceFile, context: ImportContext): Converter | undefined {
  const { path, text } = file;
  if (declaresMonitors(text)) return () => convertSingleCanary(file);
  if (/^\s*(\{|\/[/*])/.test(text) && /"(monitorList|steps|globalSettings)"\s*:/.test(text)) {
    const json = parseJson(path, text);
    if (isRecord(json) && "monitorList" in json) return () => convertKuma(readKumaBackup(json), context.variables);
    if (isRecord(json) && isBlueprint(json)) return () => convertBlueprint(path, json, context.secrets);
  }
  const upptime = readUpptimeFile(file, context.variables);
  return upptime && (() => convertUpptime(upptime, context.variables));
}

async function convert(given: readonly string[], context: ImportContext): Promise<Conversion> {
  const paths = filesAt(given);
  const files: SourceFile[] = [];
  const alone = (path: string): void => {
    if (paths.length > 1) fail(path, "only Gatus's files can be imported together. Import this one by itself.");
  };
  for (const path of paths) {
    if (await isSqlite(path)) {
      alone(path);
      return convertKuma(await readKumaDatabase(path), context.variables);
    }
    const file = { path, text: readText(path) };
    const converter = converterFor(file, context);
    if (converter) {
      alone(path);
      return converter();
    }
    files.push(file);
  }
  const gatus = readGatusFiles(files, context.variables);
  return gatus ? convertGatus(gatus, context.variables) : fail(given[0] ?? "", NOTHING_TO_IMPORT);
}

/** Each path is a file or a folder. */
export async function importPaths(paths: readonly string[], priceOf: PriceOf): Promise<ImportResult> {
  const secrets = new Secrets();
  const context = { priceOf, secrets, variables: new SourceVariables(secrets) };
  return assemble(await convert(paths, context), context);
}
