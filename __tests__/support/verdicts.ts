// Runs a table of cases through the engine in each of the ways that the product runs it.
import { join } from "node:path";
import { runnerFiles, CANARY_FOLDER } from "../../lib/code/bundles";
import { planRuns } from "../../model/planning/run-plan";
import { runOnce } from "./canary";
import { configOf } from "./config";
import { loopbackDns, resolverOf } from "./dns-server";
import { tempFolder } from "./files";
import { PERCH, run, runBundle } from "./processes";
import { httpServer } from "./servers";
import { skippingClock } from "./skipping-clock";

export const UP = { status: "up" };
export const down = (reason, more = {}) => ({
  status: "down",
  reason: typeof reason === "string" ? expect.stringContaining(reason) : expect.stringMatching(reason),
  ...more,
});

/** No retries and a deadline that a busy machine cannot miss, unless the monitor says otherwise. */
const patient = (values) => ({
  ...values,
  monitors: values.monitors.map((monitor) => ({ timeout_ms: 30_000, retries: 0, ...monitor })),
});

// Set on the plan, since so many long deadlines would not fit a real run one after another.
const planOf = (stepMode) => ({ stepMode, timeoutSeconds: 100_000 });

/** One run in this process, which skips its pauses. Takes runOnce's options, and `stepMode`. */
export async function runMonitors(monitors, { stepMode = "concurrent", config = {}, ...options } = {}) {
  const resolver = resolverOf([await loopbackDns()]);
  return runOnce(patient({ ...config, monitors }), {
    resolver,
    sleep: skippingClock.sleep,
    plan: planOf(stepMode),
    ...options,
  });
}

export const verdictOf = async (monitor, options = {}) =>
  (await runMonitors([{ name: "only", ...monitor }], options)).results.only;

/** The environment and Node's flags for a child process that must use the loopback nameserver. */
const withLoopbackDns = async ({ env = {}, flags = [] }) => ({
  env: { TEST_NAMESERVER: (await loopbackDns()).address, ...env },
  flags: [...flags, "--require", join(__dirname, "use-nameserver.js")],
});

const byName = (results) => Object.fromEntries(results.map((result) => [result.name, result]));

/** `perch check --json` on one file. `flags` are Node's. */
export async function checkFile(name, content, options = {}) {
  const cwd = tempFolder({ [name]: content });
  const { env, flags } = await withLoopbackDns(options);
  const ended = await run(process.execPath, [...flags, PERCH, "check", "--json", "--config", name], { cwd, env });
  if (!ended.stdout) throw new Error(`It ended with ${ended.code}: ${ended.stderr.slice(0, 2000)}`);
  return { ...ended, results: byName(JSON.parse(ended.stdout).results) };
}

export const checkMonitors = (monitors, options = {}) =>
  checkFile("terraform.tfvars.json", patient({ monitors }), options);

/** The bundle that is deployed, in a process of its own. Gives the results of each of its `runs`. */
export async function runMonitorsInBundle(monitors, { stepMode = "concurrent", runs = 1, ...options } = {}) {
  const [plan] = planRuns(configOf(patient({ monitors })));
  const folder = tempFolder(Object.fromEntries(runnerFiles({ ...plan, ...planOf(stepMode) })));
  // An empty bucket: the run looks for maintenance windows, and stores its record.
  const bucket = await httpServer(({ method }, response) => response.writeHead(method === "PUT" ? 200 : 404).end());
  const settings = { AWS_ENDPOINT_URL_S3: bucket.url, PERCH_HOME_REGION: "us-east-1", PERCH_HISTORY_BUCKET: "history" };
  const { env, flags } = await withLoopbackDns(options);
  const outcome = await runBundle(join(folder, CANARY_FOLDER, "index.js"), { ...settings, ...env }, { runs, flags });
  const records = bucket.requests.filter(({ method }) => method === "PUT").map(({ body }) => JSON.parse(body));
  const each = records.map(({ results }) => byName(results));
  return { ...outcome, results: each.at(-1), each, records };
}

const dropping = { drops: ["signal", "agent", "lookup"] };
export const ONE_WAY = { "in a run": runMonitors };
export const EVERY_WAY = {
  "in a concurrent run": runMonitors,
  "in a sequential run": (monitors, options) => runMonitors(monitors, { stepMode: "sequential", ...options }),
  "in a sequential run that drops signal, agent and lookup": (monitors) =>
    runMonitors(monitors, { stepMode: "sequential", runtime: dropping }),
  "in perch check": checkMonitors,
};

/**
 * Makes a test of each case for each way. A case starts its servers and gives `[monitor, verdict, alsoExpect?]`. All
 * the cases share one run, so each is also a neighbour of the others.
 */
export function testCases(ways, cases) {
  describe.each(Object.keys(ways))("%s", (way) => {
    const made = [];
    let outcome;
    beforeAll(async () => {
      for (const make of Object.values(cases)) made.push(await make());
      outcome = await ways[way](made.map(([monitor], index) => ({ name: `case${index}`, ...monitor })));
    });
    Object.keys(cases).forEach((title, index) =>
      test(title, async () => {
        const [, verdict, alsoExpect] = made[index];
        const result = outcome.results[`case${index}`];
        // The reason is compared too, so that a test that fails shows it.
        expect({ ...result, reason: result.reason ?? null }).toMatchObject({ reason: null, ...verdict });
        const samples = outcome.samples?.filter(({ name }) => name === result.name).map(({ passed }) => passed);
        if (samples) expect(samples.includes(true)).toBe(result.status !== "down");
        await alsoExpect?.(result, samples);
      }),
    );
  });
}

/** Cases from rows of data. The first item of a row is its title. */
export const casesOf = (rows, make) => Object.fromEntries(rows.map(([title, ...rest]) => [title, () => make(...rest)]));
