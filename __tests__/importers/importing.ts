import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Database } from "node-sqlite3-wasm";
import { importPaths } from "../../importers";
import { monthlyPriceOf } from "../../lib/cost/price";
import { reportOf } from "../../cli/import-report";
import { tempFolder, writeTree } from "../support/files";
import { ROOT } from "../support/tools";

export const sample = (name) => join(ROOT, "__tests__/fixtures/import", name);
export const sampleText = (name) => readFileSync(sample(name), "utf8");

/** The config's keys, with `named` monitors, the `report`, and the `result` that they came from. */
export async function importPath(...paths) {
  const result = await importPaths(paths, monthlyPriceOf);
  return {
    ...result.values,
    result,
    named: Object.fromEntries(result.values.monitors.map((monitor) => [monitor.name, monitor])),
    report: reportOf(result).join("\n"),
    /** The notes about one monitor, each as "kind: text". */
    notesOn: (subject) =>
      result.notes
        .filter(({ subjects }) => subjects.includes(subject))
        .map(({ kind, text }) => `${kind}: ${text}`)
        .join("\n"),
  };
}

const scratch = tempFolder();
export const importOf = (content) => importPath(join(writeTree(scratch, { source: content }), "source"));

/** A Gatus endpoint that passes on a 200. */
export const endpoint = (name, more = {}) => ({
  name,
  url: "https://example.com",
  conditions: ["[STATUS] == 200"],
  ...more,
});

/** A Kuma backup. */
export const backup = (monitors, notifications = []) => ({
  version: "1.23.16",
  notificationList: notifications.map((config, index) => ({
    id: index + 1,
    name: config.type.toLowerCase(),
    config: JSON.stringify(config),
  })),
  monitorList: monitors.map((monitor, index) => ({
    id: index + 1,
    name: `m${index}`,
    type: "http",
    url: "https://example.com",
    notificationIDList: Object.fromEntries(notifications.map((_, id) => [id + 1, true])),
    ...monitor,
  })),
});

/** The path of a new SQLite file. */
export function databaseOf(sql) {
  const path = join(tempFolder(), "kuma.db");
  const database = new Database(path);
  database.exec(`BEGIN; ${sql}; COMMIT`);
  database.close();
  return path;
}
