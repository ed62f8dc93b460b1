import { News } from "../../agent/news";

test("the pass that a held recovery waits for is uploaded at once, and slow passes count", () => {
  const [news, monitors] = [new News(), [{ name: "wiki", alarm_after_failures: 1, recover_after_passes: 4 }]];
  const isUrgent = (status) => news.changesIn({ results: [{ name: "wiki", status }] }, monitors).isUrgent;
  const runs = ["down", "up", "degraded", "degraded", "degraded", "degraded"];
  expect(runs.map(isUrgent)).toEqual([true, true, true, false, true, false]);
});
