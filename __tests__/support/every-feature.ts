// The stack that has every feature, for the real provider.
import { website } from "./config";
import { CANARY, EVERYTHING, FILES, secret } from "./every-option";
import { job } from "./jobs";
import { deployment } from "./real-provider";

/** All that the latest release offered, which deploys this too. */
export const RELEASED_FEATURES = {
  ...EVERYTHING,
  regions: ["eu-west-1", "us-east-1"],
  canary: { ...CANARY, vpc: undefined, artifact_bucket: undefined },
  status_page: { ...EVERYTHING.status_page, password_hash: `sha256:${"0".repeat(64)}` },
  monitors: [
    ...EVERYTHING.monitors,
    website("quick", { interval_minutes: 1, retries: 0 }),
    job("backup", { token: secret("job") }),
  ],
  protect_history: false,
};

/** A new feature adds its keys here. */
export const EVERY_FEATURE = {
  ...RELEASED_FEATURES,
  tags: { Team: "web", Empty: "" },
  status_page: {
    ...RELEASED_FEATURES.status_page,
    language: "ja",
    metrics: true,
    // A private page cannot have subscribers.
    password_hash: undefined,
    subscribers: { from: "status@example.com" },
    components: [{ name: "shop", display_name: "ショップ", groups: "Web", monitors: ["db", "backup"] }],
  },
  agents: ["home"],
  monitors: [
    ...RELEASED_FEATURES.monitors,
    website("long-name", { display_name: "監".repeat(200), runbook: "https://wiki.example.com/%{a}/手順" }),
    website("wiki", { location: "home", interval_seconds: 10 }),
  ],
  ack_links: true,
  notifications: [
    ...RELEASED_FEATURES.notifications,
    { type: "email", to: ["lead@example.com", "second@example.com"], after_minutes: 15, details: true },
  ],
};

/** A project in an account that already has what these configs refer to. `configure` writes its config. */
export async function everyFeatureProject() {
  const stack = await deployment(FILES);
  const { post } = stack.account;
  const role = { Action: "CreateRole", Version: "2010-05-08", RoleName: "my-role", AssumeRolePolicyDocument: "{}" };
  await post("iam", "/", new URLSearchParams(role));
  const zone = await post(
    "route53",
    "/2013-04-01/hostedzone",
    '<CreateHostedZoneRequest xmlns="https://route53.amazonaws.com/doc/2013-04-01/"><Name>example.com</Name><CallerReference>1</CallerReference></CreateHostedZoneRequest>',
  );
  const [, status_page_zone_id] = /hostedzone\/(\w+)/.exec(zone);
  const configure = (values) => stack.write({ "terraform.tfvars.json": { ...values, status_page_zone_id } });
  return { ...stack, configure };
}
