// A config with every option that can be combined in one region. Past releases deploy it too, so new keys go into
// EVERY_FEATURE in every-feature.ts.
import { website } from "./config";

export const BOUNDARY = "arn:aws:iam::123456789012:policy/boundary";
export const ROLE = "arn:aws:iam::123456789012:role/mine";
export const ODD_TEXT = '${a} %{b} \\ "c"';
export const secret = (name) => `\${AWS_SSM:/perch/${name}}`;

export const CANARY = {
  name: "checks",
  memory_mb: 1536,
  timeout_seconds: 240,
  runtime_version: "syn-nodejs-puppeteer-16.0",
  tracing: true,
  environment: { ODD: ODD_TEXT },
  success_retention_days: 3,
  failure_retention_days: 60,
  tags: { Part: "canary" },
  vpc: { subnet_ids: ["subnet-1"], security_group_ids: ["sg-1"], ipv6: true },
  policy_statements: [{ Action: "s3:GetObject", Resource: "arn:aws:s3:::b/${aws:username}" }],
  artifact_bucket: "my-artifacts",
};

export const EVERYTHING = {
  project_name: "shop",
  aws_region: "eu-west-1",
  alert_email: ["a@example.com", "b@example.com"],
  canary_interval_minutes: 5,
  alarm_after_failures: 3,
  concurrency: 20,
  variables: { host: "127.0.0.1" },
  monitors: [
    website("home", { group: "Web", headers: { Authorization: secret("token") } }),
    { name: "api", type: "api", url: "http://${host}:1/", after: "home", alarm: false },
    { name: "cert", type: "ssl", hostname: "localhost" },
    { name: "dns", type: "dns", domain: "example.com" },
    { name: "db", type: "tcp", hostname: "localhost", port: 1, public: false },
  ],
  blueprints: "blueprint.json",
  scripts: ["canaries", "lone.ts"],
  notifications: [
    ...["slack", "discord", "teams"].map((type) => ({ type, webhook_url: secret(type) })),
    { type: "telegram", bot_token: secret("bot"), chat_id: "1" },
    { type: "ntfy", topic: "shop" },
    { type: "pagerduty", routing_key: secret("pager") },
    { type: "webhook", webhook_url: "https://example.com/hook", signing_secret: secret("hook") },
  ],
  maintenance: [{ start: "2027-01-31 22:00", duration_minutes: 30, repeat: "weekly" }],
  announcements: [{ title: ODD_TEXT, updates: [{ at: "2026-01-01 10:00", message: "Looking." }] }],
  status_page: { title: "Shop", logo: "logo.svg", accent_color: "#123", time_zone: "Europe/Berlin" },
  status_page_domain: "status.example.com",
  status_page_zone_id: "Z0123456789ABC",
  canary: CANARY,
  tags: { Team: "web" },
  permissions_boundary_arn: BOUNDARY,
  protect_history: true,
};

export const FILES = {
  "logo.svg": "<svg/>",
  "blueprint.json": {
    steps: { 1: { stepName: "from-blueprint", checkerType: "HTTP", url: "https://example.com", httpMethod: "GET" } },
  },
  ".env": "ENDPOINT=https://example.com",
  "lone.ts": "export const handler = async (): Promise<void> => {};",
  "canaries/login/index.js": "exports.handler = async () => {};",
  "canaries/login/canary.yml": `
name: login
memory: 1000
timeout: 840
tracing: true
display_name: Log in $\${a}
env: { ENDPOINT: "\${ENDPOINT}", WAIT: 15000 }
retention: { failure: 90, success: 2 }
schedule: { duration: 0, expression: "rate(10 minutes)" }
tags: { Part: login }
vpc: { subnets: [subnet-2], securityGroups: [sg-2] }
policies:
  - Effect: Allow
    Action: [dynamodb:ListTables]
    Resource: ["*"]
    Condition: { StringEquals: { aws:RequestedRegion: eu-west-1 } }
`,
  "canaries/py/script.py": "def handler(event, context): pass",
  "canaries/py/canary.yml": "code: { handler: script.handler }\nrole: my-role",
  "canaries/cron/index.js": "exports.handler = async () => {};",
  "canaries/cron/canary.yml": `schedule: { expression: "cron(0/5 8-17 ? * MON-FRI *)", duration: 3600 }\nrole: ${ROLE}`,
};
