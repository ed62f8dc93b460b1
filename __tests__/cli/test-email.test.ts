import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { alarmOn, awsError, heartbeatOf, operatedAccount } from "../support/operated-account";

const STATUS_ALARM = "perch status page failing";
const HEARTBEAT = "perch/perch-heartbeat missing";
const topicIn = (region) => `arn:aws:sns:${region}:123456789012:perch-alerts`;

async function deployed(values = {}) {
  const account = await operatedAccount();
  const wired = (region) => ({ AlarmActions: [topicIn(region)], StateReason: "All is well.", StateReasonData: "{}" });
  const status = alarmOn(STATUS_ALARM, {}, wired("us-east-1"));
  const heartbeat = heartbeatOf("perch", wired("us-east-1"));
  account.serveAlarms({ "us-east-1": [heartbeat, status], "eu-west-1": [heartbeatOf("perch", wired("eu-west-1"))] });
  const subscriptions = { "a@example.com": "arn:aws:sns:a", "b@example.com": "arn:aws:sns:b" };
  account.answers.ListSubscriptionsByTopic = () => {
    const members = Object.entries(subscriptions).map(
      ([address, arn]) => `<member><SubscriptionArn>${arn}</SubscriptionArn><Endpoint>${address}</Endpoint></member>`,
    );
    return {
      xml: `<R><ListSubscriptionsByTopicResult><Subscriptions>${members.join("")}</Subscriptions></ListSubscriptionsByTopicResult></R>`,
    };
  };
  account.answers.SetAlarmState = () => ({ body: {} });
  const config = { aws_region: "us-east-1", alert_email: Object.keys(subscriptions), monitors: [website("home")] };
  const cwd = tempFolder({ "terraform.tfvars.json": { ...config, ...values } });
  return {
    account,
    status,
    heartbeat,
    subscriptions,
    run: (...words) => perchInProcess(["notify-test", ...words], { cwd, env: account.env }),
    changes: () =>
      account.callsOf("SetAlarmState").map(({ region, input }) => `${region} ${input.AlarmName}: ${input.StateValue}`),
  };
}

test("fires one alarm in each region, says that it is a test, and puts the alarm back as it was", async () => {
  const { account, run, changes } = await deployed({ regions: ["us-east-1", "eu-west-1"] });
  const { code, stdout } = await run("email");
  expect([code, stdout.match(/✓ sent +email +[ab]@example.com/g).length]).toEqual([0, 4]);
  expect(changes()).toEqual([
    `us-east-1 ${STATUS_ALARM}: ALARM`,
    `us-east-1 ${STATUS_ALARM}: OK`,
    `eu-west-1 ${HEARTBEAT}: ALARM`,
    `eu-west-1 ${HEARTBEAT}: OK`,
  ]);
  const [fired, restored] = account.callsOf("SetAlarmState").map(({ input }) => input);
  expect(fired.StateReason).toContain("This is a test");
  expect(restored).toMatchObject({ StateReason: "All is well.", StateReasonData: "{}" });
});

test("never touches an alarm that is firing or silenced", async () => {
  const { status, heartbeat, run, changes } = await deployed();
  status.StateValue = "ALARM";
  heartbeat.StateValue = "INSUFFICIENT_DATA";
  expect((await run("email")).code).toBe(0);
  heartbeat.ActionsEnabled = false;
  expect(await run("email")).toMatchObject({ code: 1, stdout: expect.stringContaining("firing or silenced") });
  expect(changes()).toEqual([`us-east-1 ${HEARTBEAT}: ALARM`, `us-east-1 ${HEARTBEAT}: INSUFFICIENT_DATA`]);
});

test("names each address that cannot get it, and sends nothing when none can", async () => {
  const { subscriptions, run, changes } = await deployed();
  subscriptions["b@example.com"] = "Deleted";
  const partly = await run("email");
  expect([partly.code, partly.stdout]).toEqual([1, expect.stringMatching(/✓ sent.*a@.*\n✕ failed.*b@.* has lapsed/)]);
  subscriptions["a@example.com"] = "PendingConfirmation";
  expect((await run("email")).stdout).toContain("a@example.com has not confirmed");
  expect(changes()).toHaveLength(2);
});

test("says so when the alarm could not be put back, or the permission is missing", async () => {
  const { account, run } = await deployed();
  account.answers.SetAlarmState = ({ input }) => (input.StateValue === "OK" ? awsError(400, "Odd") : { body: {} });
  expect(await run("email")).toMatchObject({ code: 1, stdout: expect.stringContaining("the alarm stays on") });
  account.answers.SetAlarmState = () => awsError(403, "AccessDenied");
  expect((await run("email")).stdout).toContain("lacks the permission cloudwatch:SetAlarmState");
});

test("needs an address, and is never sent unasked", async () => {
  const { account, run } = await deployed({ alert_email: [] });
  expect(await run("email")).toMatchObject({ code: 2, stderr: expect.stringContaining("has no alert_email") });
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining("perch notify-test email") });
  expect(account.calls).toEqual([]);
});

test("an email channel is tested through its own topic, and says who has not confirmed", async () => {
  const notifications = [{ type: "email", to: ["a@example.com", "b@example.com"] }];
  const { account, subscriptions, run, changes } = await deployed({ alert_email: [], notifications });
  account.functions["us-east-1/perch-status"] = {
    PERCH_HISTORY_BUCKET: "history",
    PERCH_TOPIC_ARN: topicIn("us-east-1"),
  };
  account.answers.Publish = () => ({ xml: "<R><PublishResult><MessageId>1</MessageId></PublishResult></R>" });
  subscriptions["b@example.com"] = "PendingConfirmation";
  const { code, stdout } = await run("email");
  expect([code, account.callsOf("Publish").length, changes()]).toEqual([1, 1, []]);
  expect(stdout).toMatch(
    /✓ sent +email-channel +a@example.com\n✕ failed .*b@example.com has not confirmed.*perch-alerts-email-channel /,
  );
});
