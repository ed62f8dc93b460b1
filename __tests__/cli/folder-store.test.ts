import { mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { historyStoreIn } from "../../cli/local/folder-store";
import { tempFolder } from "../support/files";

test("a write waits for another writer's lock, and takes over one that was left behind", async () => {
  const folder = tempFolder();
  const lock = join(folder, "scratch/history.lock");
  mkdirSync(lock, { recursive: true });
  const store = historyStoreIn(folder);
  const writing = store.put("key", "written");
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(await store.get("key")).toBeUndefined();
  utimesSync(lock, 0, 0);
  await writing;
  expect(String((await store.get("key")).body)).toBe("written");
});

test("of many writers that expect the same content, one wins", async () => {
  const folder = tempFolder();
  const etags = await Promise.all(
    [..."abcde"].map((body) => historyStoreIn(folder).put("key", body, { expect: null })),
  );
  expect(etags.filter(Boolean)).toEqual([(await historyStoreIn(folder).get("key")).etag]);
});
