// What `perch dev` is running. It keeps this in its data folder, for commands that are given --data.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { lock } from "proper-lockfile";
import type { Config } from "../../model/config/config";
import type { StatusPlan } from "../../model/planning/status-plan";
import { codeOf, UserError } from "../../model/util/errors";
import { folderStore } from "./folder-store";

/** Where `perch dev` keeps its data, unless told otherwise. */
export const DEV_FOLDER = ".perch/dev";
const FILE = "dev.json";
const LOCK = "dev.lock";
const VERSION = 1;

export interface Manifest {
  url: string;
  config: Pick<Config, "source" | "alarm_missing_data" | "aws_region">;
  plan: StatusPlan;
}

export async function writeManifest(folder: string, { url, config, plan }: Manifest): Promise<void> {
  const { source, alarm_missing_data, aws_region } = config;
  const manifest = { version: VERSION, url, config: { source, alarm_missing_data, aws_region }, plan };
  await folderStore(folder, join(folder, "scratch")).put(FILE, JSON.stringify(manifest));
}

/** Two processes on one folder would double its runs. The retries outlast a lock that a killed one has left behind. */
export async function claimFolder(folder: string, { emptied }: { emptied: boolean }): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const retries = { retries: 14, factor: 1, minTimeout: 500 };
  // A laptop that sleeps lets the lock go stale, which is no reason to stop.
  const options = { lockfilePath: join(folder, LOCK), stale: 5000, retries, onCompromised: () => undefined };
  await lock(folder, options).catch((error: unknown) => {
    if (codeOf(error) !== "ELOCKED") throw error;
    throw new UserError(`Another perch dev is using ${folder}. Stop it, or give --data another folder.`);
  });
  for (const name of emptied ? readdirSync(folder) : [])
    if (name !== LOCK) rmSync(join(folder, name), { recursive: true });
}

export const hasManifest = (folder: string): boolean => existsSync(join(folder, FILE));

export function readManifest(folder: string): Manifest {
  const path = join(folder, FILE);
  if (!hasManifest(folder))
    throw new UserError(
      `${folder} is not a data folder of perch dev. Give the one that it uses, such as ${DEV_FOLDER}.`,
    );
  try {
    const manifest = JSON.parse(readFileSync(path, "utf8")) as Manifest & { version: unknown };
    if (manifest.version === VERSION) return manifest;
  } catch {
    // It is reported below, like a file of another version.
  }
  throw new UserError(`${path} cannot be read. Restart perch dev, which writes it again.`);
}
