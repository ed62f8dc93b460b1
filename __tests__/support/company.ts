// One list twice: as a team keeps it, in several files, and written out.
const SERVICES = ["orders", "carts", "users"];
const STATUS_OK = { type: "BODY", path: "$.status", operator: "EQUALS", value: "ok" };
const QUICK = { type: "RESPONSE_TIME", operator: "LESS_THAN", value: 900 };

export const KEPT_BY_TEAMS = {
  "terraform.tfvars": `alert_email    = "ops@acme.test"
include        = ["teams/*"]
variables_file = "outputs.json"
templates = {
  api = {
    type       = "api"
    headers    = { Accept = "application/json", X-Team = "none" }
    labels     = ["backend"]
    assertions = [{ type = "BODY", path = "$.status", operator = "EQUALS", value = "ok" }]
  }
}
monitors = [
  { name = "site-$\${each}", for_each = ["a.acme.test", "b.acme.test"], url = "https://$\${each}" },
  { name = "db-$\${each}", for_each = "$\${databases}", type = "tcp", hostname = "$\${each.host}", port = "$\${each.port}" },
]
`,
  "outputs.json": {
    api_url: { sensitive: false, type: "string", value: "https://api.acme.test" },
    db_password: { sensitive: true, type: "string", value: "hunter2" },
    databases: { sensitive: false, type: ["map", "dynamic"], value: { main: { host: "db.acme.test", port: 5432 } } },
  },
  "teams/backend.tfvars": `monitors = [{
  name       = "$\${each}"
  for_each   = ["orders", "carts", "users"]
  use        = "api"
  url        = "$\${api_url}/$\${each}"
  timeout_ms = 5 * 1000
  headers    = { x-team = "backend" }
  assertions = [{ type = "RESPONSE_TIME", operator = "LESS_THAN", value = 900 }]
}]
notifications = [{ type = "slack", webhook_url = "$\${AWS_SSM:/slack}", labels = ["backend"] }]
`,
  "teams/ops.yaml": `maintenance:
  - { title: Deploy, start: "2030-01-06 02:00", duration_minutes: 30, repeat: weekly, labels: backend }
`,
  "teams/web.json": { monitors: [{ name: "blog", url: "https://blog.acme.test" }] },
  "teams/README.md": "Each team has a file here.",
};

export const WRITTEN_OUT = {
  alert_email: "ops@acme.test",
  monitors: [
    { name: "site-a-acme-test", url: "https://a.acme.test" },
    { name: "site-b-acme-test", url: "https://b.acme.test" },
    { name: "db-main", type: "tcp", hostname: "db.acme.test", port: 5432 },
    ...SERVICES.map((name) => ({
      name,
      type: "api",
      url: `https://api.acme.test/${name}`,
      timeout_ms: 5000,
      labels: ["backend"],
      headers: { Accept: "application/json", "x-team": "backend" },
      assertions: [STATUS_OK, QUICK],
    })),
    { name: "blog", url: "https://blog.acme.test" },
  ],
  notifications: [{ type: "slack", webhook_url: "${AWS_SSM:/slack}", labels: ["backend"] }],
  maintenance: [
    { title: "Deploy", start: "2030-01-06 02:00", duration_minutes: 30, repeat: "weekly", monitors: SERVICES },
  ],
};
