import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { alarmOn, awsError, heartbeatOf, operatedAccount } from "../support/operated-account";

jest.mock("node:timers/promises", () => ({
  ...jest.requireActual("node:timers/promises"),
  setTimeout: async () => {},
}));

const SCRIPTS = {
  "canaries/login/canary.yml": "schedule: { expression: rate(5 minutes) }",
  "canaries/login/index.js": "exports.handler = () => {};",
  "canaries/manual/canary.yml": "",
  "canaries/manual/index.js": "exports.handler = () => {};",
};

async function deployed(values = {}, canaries = { "us-east-1/perch": "RUNNING" }) {
  const account = await operatedAccount();
  for (const [key, state] of Object.entries(canaries)) account.canaries[key] = { state };
  const config = { aws_region: "us-east-1", monitors: [website("home")], ...values };
  const cwd = tempFolder(values ? { "terraform.tfvars.json": config, ...SCRIPTS } : {});
  account.serveAlarms({ "us-east-1": [heartbeatOf("perch")], "eu-west-1": [heartbeatOf("perch")] });
  const changes = () =>
    account.calls
      .filter(({ action }) => !/^(Get|Describe)/.test(action))
      .map(({ action, region, name, input }) => `${region} ${action} ${input.AlarmNames ?? name}`);
  return { account, changes, perch: (...words) => perchInProcess(words, { cwd, env: account.env }) };
}

test("stop silences the heartbeat first, and start, straight after, waits for the stop and undoes both", async () => {
  const { changes, perch } = await deployed();
  expect(await perch("stop")).toEqual({ code: 0, stdout: "perch (us-east-1): stopped\n", stderr: "" });
  expect(await perch("start")).toEqual({ code: 0, stdout: "perch (us-east-1): started\n", stderr: "" });
  expect(changes()).toEqual([
    "us-east-1 DisableAlarmActions perch/perch-heartbeat missing",
    "us-east-1 StopCanary perch",
    "us-east-1 StartCanary perch",
    "us-east-1 EnableAlarmActions perch/perch-heartbeat missing",
  ]);
});

test.each([
  ["stop", "STOPPED", "already stopped", "Disable"],
  ["stop", "ERROR", "already stopped", "Disable"],
  ["start", "RUNNING", "already running", "Enable"],
])("%s of a canary that is %s sets only its alarm", async (command, state, result, verb) => {
  const { changes, perch } = await deployed({}, { "us-east-1/perch": state });
  const { code, stdout } = await perch(command, "--json");
  expect([code, JSON.parse(stdout)]).toEqual([0, { canaries: [{ name: "perch", region: "us-east-1", result }] }]);
  expect(changes()).toEqual([`us-east-1 ${verb}AlarmActions perch/perch-heartbeat missing`]);
});

test("a stop that fails leaves the canary watched", async () => {
  const { account, changes, perch } = await deployed();
  account.answers.StopCanary = () => awsError(403, "AccessDeniedException");
  const { code, stderr } = await perch("stop");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^[^\n]*synthetics:StopCanary[^\n]*\n$/)]);
  expect(changes().at(-1)).toContain("EnableAlarmActions");
});

test("a canary whose alarm cannot be silenced is not stopped", async () => {
  const { account, perch } = await deployed();
  account.answers.DisableAlarmActions = () => awsError(403, "AccessDenied");
  expect((await perch("stop")).stderr).toContain("cloudwatch:DisableAlarmActions");
  expect(account.callsOf("StopCanary")).toEqual([]);
});

test("start says so when the alarm is already firing, and so could not report a failed start", async () => {
  const { account, perch } = await deployed({}, { "us-east-1/perch": "STOPPED" });
  account.serveAlarms({ "us-east-1": [heartbeatOf("perch", { StateValue: "ALARM" })] });
  expect((await perch("start")).stdout).toContain("perch doctor");
});

test("with no config, it silences every alarm of Perch's that would miss the canary, and no other", async () => {
  const { account, perch } = await deployed(null, { "us-east-1/shop": "RUNNING", "us-east-1/login": "RUNNING" });
  const step = (name, more = {}) => alarmOn(`store/${name} down`, { CanaryName: "shop", StepName: name }, more);
  const steps = Array.from({ length: 150 }, (_, index) => step(`m${index}`));
  const silenced = [...steps, heartbeatOf("shop"), alarmOn("store/login down", { CanaryName: "login" })];
  const left = [
    step("quiet", { TreatMissingData: "ignore" }),
    heartbeatOf("shop-2"),
    alarmOn("my own", { CanaryName: "shop" }),
  ];
  account.serveAlarms({ "us-east-1": [...left, ...silenced] });

  expect((await perch("stop", "shop", "login")).code).toBe(0);
  const batches = account.callsOf("DisableAlarmActions").map(({ input }) => input.AlarmNames);
  expect(batches.map(({ length }) => length)).toEqual([100, 51, 1]);
  expect(batches.flat()).toEqual(silenced.map(({ AlarmName }) => AlarmName));
});

describe("with several regions and scripts", () => {
  const values = { regions: ["us-east-1", "eu-west-1"], scripts: ["canaries"] };
  const states = {
    "us-east-1/perch": "RUNNING",
    "eu-west-1/perch": "RUNNING",
    "us-east-1/login": "RUNNING",
    "us-east-1/manual": "RUNNING",
  };

  test.each([
    [[], Object.keys(states)],
    [["perch"], ["us-east-1/perch", "eu-west-1/perch"]],
    [["--region", "eu-west-1"], ["eu-west-1/perch"]],
    [["login"], ["us-east-1/login"]],
    [["canaries/"], ["us-east-1/login", "us-east-1/manual"]],
    [["canaries/manual/canary.yml"], ["us-east-1/manual"]],
  ])("stop %j", async (words, stopped) => {
    const { account, perch } = await deployed(values, states);
    expect((await perch("stop", ...words)).code).toBe(0);
    expect(account.callsOf("StopCanary").map(({ region, name }) => `${region}/${name}`)).toEqual(stopped);
  });

  test.each([
    [["logn"], 'has no canary "logn". Did you mean "login"?'],
    [["login", "--region", "eu-west-1"], "these canaries run in us-east-1"],
    [["--region", "Ireland"], "use the code of an AWS region"],
  ])("stop %j is refused before any call", async (words, message) => {
    const { account, perch } = await deployed(values, states);
    expect(await perch("stop", ...words)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
    expect(account.calls).toEqual([]);
  });

  test("one that is missing does not hold up the rest", async () => {
    const { account, perch } = await deployed(values, states);
    delete account.canaries["us-east-1/perch"];
    const { code, stderr } = await perch("stop");
    expect([code, stderr]).toEqual([1, expect.stringContaining("AWS does not have the canary perch in us-east-1.")]);
    expect(account.callsOf("StopCanary")).toHaveLength(3);
  });

  test("a missing permission is one line for them all", async () => {
    const { account, perch } = await deployed(values, states);
    account.answers.GetCanary = () => awsError(403, "AccessDeniedException");
    expect((await perch("start")).stderr).toBe(
      "Your AWS identity lacks the permission synthetics:GetCanary for the canary perch in us-east-1 and 3 more. Grant it, or give --profile.\n",
    );
  });
});
