// When the fault is Perch's own there is no verdict: the record lists the monitor, and the heartbeat fails.
import { buildSync } from "esbuild";
import { join } from "node:path";
import { containExceptions } from "../../canary-script/attempt/exceptions";
import { Findings } from "../../canary-script/attempt/findings";
import { makeRecord } from "../../canary-script/make-record";
import { planRuns } from "../../model/planning/run-plan";
import { SecretStoreUnavailable } from "../../model/monitors/secret-store";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { configOf } from "../support/config";
import { dnsServer, resolverOf } from "../support/dns-server";
import { rawUrl, urlServing } from "../support/raw-servers";
import { freePort } from "../support/servers";
import { memoryStore } from "../support/status";
import { ROOT } from "../support/tools";
import { checkMonitors, down, runMonitors, runMonitorsInBundle, UP } from "../support/verdicts";

const BUG = "an error inside Perch stopped the check";
const PLANTED = { flags: ["--require", join(__dirname, "../support/plant-bugs.js")] };
const BUGS = ["throw-in-socket", "throw-in-timer", "reject-unheard"];
const stepsOf = ({ samples }) => samples.map(({ name, passed }) => [name, passed]);

async function withPlantedBugs() {
  const monitors = [{ name: "before", url: await urlServing("ok") }];
  for (const name of BUGS) {
    const url = await rawUrl(`HTTP/1.1 200 OK\r\nX-Bug: ${name}\r\n\r\n`, { staysOpen: true });
    monitors.push({ name, url, body_contains: "never" });
  }
  return [...monitors, { name: "broken", url: await urlServing("", {}, 503) }];
}

afterEach(() => jest.restoreAllMocks());

describe.each(["sequential", "concurrent"])("in a %s run", (stepMode) => {
  test("an exception in a callback costs only its monitor", async () => {
    const { results, records, samples, log } = await runMonitorsInBundle(await withPlantedBugs(), {
      stepMode,
      ...PLANTED,
    });
    expect(results).toEqual({ before: expect.objectContaining(UP), broken: expect.objectContaining(down("HTTP 503")) });
    expect(records[0].unchecked).toEqual([{ summary: BUG, names: BUGS }]);
    expect(samples.at(-1)).toMatchObject({ name: "perch-heartbeat", passed: false });
    expect(log.join()).toContain("(RangeError)");
  });

  test("so does one after the attempt, and the monitor's slot is freed", async () => {
    jest.spyOn(Findings.prototype, "warnings").mockImplementationOnce(() => null.bug);
    const url = await urlServing("ok");
    const monitors = [
      { name: "first", url },
      { name: "child", url, after: "first" },
      { name: "other", url },
    ];
    const { record } = await runMonitors(monitors, { stepMode, config: { concurrency: 1 } });
    expect(record).toMatchObject({
      results: [{ name: "other", ...UP }],
      unchecked: [{ summary: BUG, names: ["first", "child"] }],
    });
  });

  test.each([
    ["is silent", () => dnsServer(() => undefined)],
    ["is not running", async () => ({ address: `127.0.0.1:${await freePort()}` })],
  ])("a resolver that %s takes no monitor down", async (_title, start) => {
    const url = await urlServing("ok");
    const named = [
      { name: "site", url: "http://www.test" },
      { name: "record", type: "dns", domain: "www.test" },
      { name: "proxied", url, proxy: "http://proxy.test:3128" },
    ].map((monitor) => ({ ...monitor, timeout_ms: 300 }));
    const run = await runMonitors([...named, { name: "address", url }], {
      stepMode,
      resolver: resolverOf([await start()]),
    });
    expect(run.record.unchecked).toEqual([
      { summary: "the runner's own DNS resolver does not answer", names: ["site", "record", "proxied"] },
    ]);
    expect(Object.keys(run.results)).toEqual(["address"]);
    expect(stepsOf(run)).toEqual([
      ["address", true],
      ["perch-heartbeat", false],
    ]);
  });

  test("a domain whose own nameservers are silent is down", async () => {
    const silent = await dnsServer(() => undefined);
    const monitors = [
      { name: "site", url: "http://silent.test" },
      { name: "record", type: "dns", domain: "silent.test" },
      { name: "server", type: "dns", domain: "www.test", nameserver: "127.0.0.1", port: silent.port },
    ].map((monitor) => ({ ...monitor, timeout_ms: 300 }));
    const { record, samplesOf } = await runMonitors(monitors, { stepMode });
    expect(record.results).toMatchObject(Array(3).fill(down("timed out")));
    expect([record.unchecked, samplesOf("site"), samplesOf("perch-heartbeat")]).toEqual([undefined, [false], [true]]);
  });

  test("a secret store that does not answer takes no monitor down, and a denied secret does", async () => {
    const url = await urlServing("ok");
    const readSecret = async (reference) => {
      throw reference.endsWith("busy") ? new SecretStoreUnavailable("throttled") : new Error("denied");
    };
    const monitors = ["busy", "denied"].map((name) => ({ name, url: `${url}/\${AWS_SSM:${name}}` }));
    const run = await runMonitors(monitors, { stepMode, readSecret });
    expect(run.record.unchecked).toEqual([{ summary: "the secret store does not answer", names: ["busy"] }]);
    expect(stepsOf(run)).toEqual([
      ["denied", false],
      ["perch-heartbeat", false],
    ]);
  });

  test("the dependants of a parent that fails only its expiry assertion are checked", async () => {
    const certificate = mint({ hosts: ["127.0.0.1"], days: 5 });
    const { url } = await httpsServer(chainOf(certificate), (_request, response) => response.end('{"path":"in"}'));
    const assertions = [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value: 14 }];
    const extractors = [{ name: "path", path: "$.path" }];
    const monitors = [
      { name: "parent", url, ca_certificate: certificate.cert, assertions, extractors },
      { name: "well", url: `${await urlServing("ok")}/\${path}` },
      { name: "broken", url: await urlServing("", {}, 503), after: "parent" },
    ];
    expect((await runMonitors(monitors, { stepMode })).results).toMatchObject({
      parent: { status: "down", expiryOnly: true },
      well: UP,
      broken: down("HTTP 503", { kind: "server_error" }),
    });
  });
});

test("perch check says which monitors it could not check, and does not exit with 0", async () => {
  const { results, code } = await checkMonitors((await withPlantedBugs()).slice(0, -1), PLANTED);
  const unchecked = { status: "unchecked", reason: `${BUG}: planted. Report it as a bug.` };
  expect([code, ...Object.values(results)]).toMatchObject([1, UP, unchecked, unchecked, unchecked]);
});

test("the process gets its own listeners back when the last of several runs has ended", async () => {
  const listener = () => {};
  const isListening = () => process.listeners("uncaughtException").includes(listener);
  process.on("uncaughtException", listener);
  await containExceptions(listener, async () => {
    await containExceptions(listener, async () => {});
    expect(isListening()).toBe(false);
  });
  expect(isListening()).toBe(true);
  process.off("uncaughtException", listener);
});

test("a monitor that the run has no time for is listed as unchecked, so that people hear of it", async () => {
  const [plan] = planRuns(configOf({ monitors: [{ name: "wiki", url: await urlServing("ok") }] }));
  const options = { cutoff: () => 0, onFault: jest.fn() };
  const { record } = await makeRecord(plan, { region: "home", history: memoryStore() }, options);
  expect(record).toMatchObject({ results: [], unchecked: [{ summary: "the run had no time left", names: ["wiki"] }] });
  expect(options.onFault.mock.calls).toEqual([[expect.stringContaining("wiki: the run had no time left")]]);
});

test("a record is made without steps or a bucket, and loads the AWS SDK only to assume a role", async () => {
  const [plan] = planRuns(configOf({ monitors: [{ name: "wiki", url: await urlServing("ok") }] }));
  const { record } = await makeRecord(plan, { region: "home", history: memoryStore() }, { onFault: jest.fn() });
  expect(record).toMatchObject({ region: "home", regions: ["home"], results: [{ name: "wiki", ...UP }] });

  const entryPoints = [join(ROOT, "canary-script/make-record.ts")];
  const { metafile } = buildSync({
    entryPoints,
    bundle: true,
    packages: "external",
    platform: "node",
    metafile: true,
    write: false,
  });
  const sdk = Object.values(metafile.outputs)[0].imports.filter(({ path }) => path.startsWith("@aws-sdk/"));
  expect(sdk).toMatchObject([{ path: "@aws-sdk/client-sts", kind: "dynamic-import" }]);
});
