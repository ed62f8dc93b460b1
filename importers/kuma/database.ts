// Reads Uptime Kuma's SQLite file.
import {
  constants,
  copyFileSync,
  chmodSync,
  createReadStream,
  existsSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { fail } from "../../model/config/files/read-file";
import { codeOf, messageOf } from "../../model/util/errors";
import { TABLE_NAMES, type KumaData, type Tables } from "./tables";

const COPY_TRIES = 3;
// In SQLite's file header.
const WRITE_MODE_OFFSET = 18;
const WAL_MODE = 2;

/** Empty when the file cannot be read. Reading it as text then reports why. */
const headerOf = (path: string): Promise<Buffer> =>
  buffer(createReadStream(path, { start: 0, end: WRITE_MODE_OFFSET })).catch(() => Buffer.alloc(0));

export const isSqlite = async (path: string): Promise<boolean> => (await headerOf(path)).includes("SQLite format 3\0");

/** Opening a database writes its log into it, so only a copy is ever opened. */
function copyWithLog(path: string, copy: string): void {
  // SQLite keeps the log beside the real file, and not beside a link to it.
  const original = realpathSync(path);
  for (let tries = 0; tries < COPY_TRIES; tries++) {
    const changedAt = statSync(original).mtimeMs;
    for (const suffix of ["", "-wal"]) {
      rmSync(copy + suffix, { force: true });
      if (!existsSync(original + suffix)) continue;
      copyFileSync(original + suffix, copy + suffix, constants.COPYFILE_FICLONE);
      chmodSync(copy + suffix, 0o600);
    }
    // If a running Kuma moved its log into the database meanwhile, the two copies do not belong together.
    if (statSync(original).mtimeMs === changedAt) return;
  }
  fail(path, "it keeps changing. Stop Uptime Kuma, and import again.");
}

async function readTables(copy: string): Promise<Tables> {
  const { Database } = await import("node-sqlite3-wasm");
  const database = new Database(copy, { fileMustExist: true });
  try {
    // WebAssembly has no shared memory with other processes, and without that SQLite reads a log only in this mode.
    database.exec("PRAGMA locking_mode = EXCLUSIVE");
    const present = database.all("SELECT name FROM sqlite_master WHERE type = 'table'").map(({ name }) => name);
    const wanted = TABLE_NAMES.filter((name) => present.includes(name));
    return Object.fromEntries(wanted.map((name) => [name, database.all(`SELECT * FROM "${name}"`)]));
  } finally {
    database.close();
  }
}

export async function readKumaDatabase(path: string): Promise<KumaData> {
  const folder = mkdtempSync(join(tmpdir(), "perch-import-"));
  const copy = join(folder, "kuma.db");
  try {
    copyWithLog(path, copy);
    const lacksLog = (await headerOf(copy))[WRITE_MODE_OFFSET] === WAL_MODE && !existsSync(`${copy}-wal`);
    const tables = await readTables(copy).catch((error: unknown) =>
      fail(
        path,
        `SQLite cannot read it (${messageOf(error)}). Stop Uptime Kuma, and copy the file again, with its -wal file if there is one.`,
      ),
    );
    if (!tables.monitor)
      fail(
        path,
        "this is a SQLite database with no monitor table. If it is Uptime Kuma's, put its -wal file beside it.",
      );
    return { from: "database", tables, lacksLog, folder: dirname(path) };
  } catch (error) {
    if (!/^E[A-Z]+$/.test(codeOf(error))) throw error;
    return fail(path, `it or its -wal file cannot be copied to ${tmpdir()} for reading (${codeOf(error)}).`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
