// Runs commands on the history of a `statusWorld`, at its time.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeManifest } from "../../cli/local/manifest";
import { EXCLUSIONS } from "../../model/notices/exclusions";
import { tempFolder, writeTree } from "./files";
import { perchInProcess } from "./in-process";

/** A data folder as `perch dev` leaves it. Only an export needs the records. */
export async function dataFolderOf(world, { records = false, files = {} } = {}) {
  const objects = [...world.history.objects].filter(([key]) => records || !key.startsWith("runs/"));
  const folder = tempFolder(Object.fromEntries(objects.map(([key, { body }]) => [`history/${key}`, body])));
  await writeManifest(folder, { url: "http://127.0.0.1:1", config: world.config, plan: world.plan });
  return writeTree(folder, files);
}

export async function perchIn(folder, now, words) {
  const clock = jest.spyOn(Date, "now").mockReturnValue(now);
  return perchInProcess([...words, "--data", folder], { cwd: folder }).finally(() => clock.mockRestore());
}

/** What it excludes is taken back to the world, and published. */
export async function perchOn(world, ...words) {
  const folder = await dataFolderOf(world, { records: words[0] === "export" });
  const result = await perchIn(folder, world.now, words);
  const written = join(folder, "history", EXCLUSIONS.key);
  if (words[0] === "exclude" && existsSync(written)) {
    world.history.direct.put(EXCLUSIONS.key, readFileSync(written));
    await world.update([EXCLUSIONS.key]);
  }
  return result;
}

/** The rows of a report, by name. */
export async function reportOn(world, ...words) {
  const { stdout, stderr } = await perchOn(world, "report", "--json", ...words);
  if (!stdout) throw new Error(stderr);
  return Object.fromEntries(JSON.parse(stdout).rows.map((row) => [row.name, row]));
}

export const idAt = (name, at) => `${name}-${new Date(at).toISOString().replace(/[-:]|\.\d+/g, "")}`;
