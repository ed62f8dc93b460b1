import { Backlog, forMonitors } from "../../agent/backlog";
import { News } from "../../agent/news";
import { UPLOAD_LIMITS } from "../../model/agents/protocol";
import { reportAt } from "../support/agents";
import { HOUR, MINUTE, START } from "../support/status";

const allUp = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`m${index}`, "up"]));

test("a backlog keeps one hour, and hands it in newest first, in uploads that the server takes", () => {
  const backlog = new Backlog();
  for (let at = START; at <= START + 2 * HOUR; at += 10_000) backlog.add(reportAt(at, allUp(300)));
  backlog.expire(START + 2 * HOUR);
  const batches = [];
  while (backlog.size > 0) backlog.remove(batches[batches.push(backlog.newest()) - 1]);
  expect(batches.length).toBeGreaterThan(1);
  for (const batch of batches) expect(JSON.stringify(batch).length).toBeLessThan(UPLOAD_LIMITS.bytes);
  const times = batches.toReversed().flatMap((batch) => batch.map(({ startedAt }) => Date.parse(startedAt)));
  expect(times).toEqual(Array.from({ length: 361 }, (_, index) => START + HOUR + index * 10_000));
});

test("a run that is too large for an upload loses its details and keeps its verdicts", () => {
  const backlog = new Backlog();
  backlog.add(reportAt(START, { a: { status: "down", reason: "x".repeat(UPLOAD_LIMITS.bytes) } }));
  expect(backlog.newest()[0].results).toEqual([expect.objectContaining({ name: "a", status: "down" })]);
  expect(JSON.stringify(backlog.newest()).length).toBeLessThan(1000);
});

test("a run that was dated by a clock which has since been put right is dropped", () => {
  const backlog = new Backlog();
  backlog.add(reportAt(START + 10 * MINUTE, { a: "up" }));
  backlog.expire(START);
  expect(backlog.size).toBe(0);
});

test("a deploy that takes a monitor away costs the others none of their backlog", () => {
  const runs = [reportAt(START, { a: "up", b: "down" }), reportAt(START, { b: "down" })];
  expect(forMonitors(new Set(["a"]), runs)).toMatchObject([{ results: [{ name: "a" }] }]);
});

test("each run that an alert may wait for goes at once, and the rest wait", () => {
  const news = new News();
  const monitors = [{ name: "a", alarm_after_failures: 3 }];
  const statuses = ["up", "up", "down", "down", "down", "down", "up", "up"];
  expect(statuses.map((a) => news.changesIn(reportAt(START, { a }), monitors).isUrgent)).toEqual([
    true,
    false,
    true,
    true,
    true,
    false,
    true,
    false,
  ]);
});
