import { website } from "../support/config";
import { stackOf } from "../support/stack-graph";

const LONG_HOST = `${Array(4).fill("a".repeat(60)).join(".")}.com`;

test("an alarm's description is cut to 1,024 bytes, between characters, and only when it must be", () => {
  const stack = stackOf(
    {
      status_page_domain: `status.${"b".repeat(45)}.example.com`,
      status_page_zone_id: "Z0123",
      scripts: "login",
      monitors: [
        website("short", { display_name: "監視" }),
        website("n".repeat(64), { display_name: "監".repeat(200), url: `https://${LONG_HOST}` }),
        website("emoji", { display_name: "🐦".repeat(100), url: `https://${LONG_HOST}` }),
      ],
    },
    {
      "login/index.js": "exports.handler = () => {};",
      "login/canary.yml": `display_name: ${"監".repeat(200)}\nschedule: { expression: rate(5 minutes) }`,
    },
  );
  const [{ values }] = stack.all("aws_cloudwatch_metric_alarm", "step-alarms");
  const descriptions = Object.entries(values.for_each).map(([name, row]) =>
    values.alarm_description.replace("${each.key}", name).replace(/\$\{each\.value\.(\w+)\}/g, (_, key) => row[key]),
  );
  const script = stack.all("aws_cloudwatch_metric_alarm", "login")[0].values.alarm_description;
  for (const text of [...descriptions, script]) {
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(1024);
    expect([text.isWellFormed(), text]).toEqual([true, expect.stringContaining("Status page: https://status.")]);
  }
  expect(values.for_each.short.watched).toBe("監視 (short), the website check of 127.0.0.1:1");
  expect(values.for_each["n".repeat(64)].watched).toMatch(/^監{100}.*…$/);
});

test("a runbook is whole in the description of its own alarm, however long the rest is", () => {
  const runbook = `https://wiki.example.com/${"r".repeat(370)}`;
  const monitors = [website("a", { display_name: "監".repeat(200), runbook }), website("b")];
  const [{ values }] = stackOf({ monitors }).all("aws_cloudwatch_metric_alarm", "step-alarms");
  const [a, b] = Object.values(values.for_each).map((row) =>
    values.alarm_description.replace(/\$\{each\.value\.(\w+)\}/g, (_, key) => row[key]),
  );
  expect([a.endsWith(`\nRunbook: ${runbook}`), a.includes("…"), b.includes("Runbook")]).toEqual([true, true, false]);
});
