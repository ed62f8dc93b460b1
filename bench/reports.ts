// What a report and an export cost, as whole commands over a data folder.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { historyStoreIn } from "../cli/local/folder-store";
import { writeManifest } from "../cli/local/manifest";
import { runKey, RUNS_PREFIX } from "../model/formats/run-record";
import { planRuns, type RunPlan } from "../model/planning/run-plan";
import { planStatus, type StatusPlan } from "../model/planning/status-plan";
import { DAY, iso } from "../model/util/time";
import { emptyArchive, saveArchive } from "../status-lambda/state/archive";
import {
  configFrom,
  median,
  PERCH,
  repeat,
  scratch,
  scratchFile,
  seconds,
  timeNode,
  websites,
  type Row,
} from "./measure";
import { historyOf, roundAt } from "./status-history";

const MONITORS = 1000;
const TODAY = Date.now() - (Date.now() % DAY);

/** Left alone, Node lets garbage pile up for longer in a longer run, which hides what an export really holds. */
const SMALL_HEAP = ["--max-old-space-size=96", "--max-semi-space-size=8"];

/** An export is far too long for `timeNode` to keep, so it goes through a pipe to a process that drops it. */
const DRAINED = scratchFile(
  "drained.js",
  `const sink = require("node:child_process").spawn(process.execPath, ["-e", "process.stdin.resume()"], { stdio: ["pipe", "ignore", "ignore"] });
  Object.defineProperty(process, "stdout", { value: sink.stdin });
  process.once("beforeExit", () => sink.stdin.end());
  sink.unref();`,
);

const daysAgo = (days: number): string => iso(TODAY - days * DAY).slice(0, 10);

async function dataFolder(
  name: string,
  minutes: number,
): Promise<{ folder: string; runs: RunPlan[]; plan: StatusPlan }> {
  const values = { runner: "lambda", canary_interval_minutes: minutes, monitors: websites(MONITORS) };
  const config = configFrom(values);
  const [folder, runs] = [join(scratch, name), planRuns(config)];
  const plan = planStatus(config, runs);
  await writeManifest(folder, { url: "http://127.0.0.1", config, plan });
  return { folder, runs, plan };
}

async function measure(rounds: number, folder: string, words: string[], nodeFlags: string[] = []): Promise<string> {
  const command = [...nodeFlags, "--require", DRAINED, PERCH, ...words, "--data", folder];
  const results = await repeat(rounds, () => timeNode(command));
  const of = (figure: "ms" | "cpuMs" | "peakMb"): number => median(results.map((result) => result[figure]));
  return `${seconds(of("ms"))}; ${seconds(of("cpuMs"))} of CPU; ${of("peakMb").toFixed(0)} MB`;
}

async function* yearRows(): AsyncGenerator<Row> {
  const { folder, runs, plan } = await dataFolder("year", 1);
  // Just before midnight the archive holds the most whole runs.
  const history = historyOf(plan, runs, 400, TODAY - 1);
  await saveArchive(historyStoreIn(folder), { ...emptyArchive(0), ...history }, null);
  const year = ["--from", daysAgo(365), "--to", daysAgo(1)];
  for (const format of [["--json"], ["--html", join(scratch, "report.html")]]) {
    const measured = await measure(3, folder, ["report", ...year, "--target", "99.9", ...format]);
    yield [`A year's report of ${MONITORS} monitors, 1 min, ${format[0]}`, measured, "10 s; 500 MB"];
  }
  yield [`An export of that year's days`, await measure(1, folder, ["export", "--daily", ...year]), ""];
}

async function* exportRows(): AsyncGenerator<Row> {
  const { folder, runs } = await dataFolder("records", 15);
  mkdirSync(join(folder, "history", RUNS_PREFIX), { recursive: true });
  for (let at = TODAY - 35 * DAY; at < TODAY; at += (runs[0]?.intervalSeconds ?? 0) * 1000)
    for (const record of roundAt(runs, at, 0.001))
      writeFileSync(join(folder, "history", runKey(record)), JSON.stringify(record));
  for (const days of [5, 35]) {
    const words = ["export", "--from", daysAgo(days)];
    const work = `An export of ${days} days of runs, ${MONITORS} monitors, 15 min`;
    yield [work, await measure(1, folder, words), ""];
    yield [`${work}, in a small heap`, await measure(1, folder, words, SMALL_HEAP), "The same memory"];
  }
}

export async function* reportRows(): AsyncGenerator<Row> {
  yield* yearRows();
  yield* exportRows();
}
