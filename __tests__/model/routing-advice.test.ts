import { checkAdvice } from "../../model/advice";
import { configOf, website } from "../support/config";

const adviceOn = (values) => checkAdvice(configOf(values), []);
const slack = (scope) => ({ type: "slack", webhook_url: "${AWS_SSM:url}", ...scope });

test("a monitor that no channel covers is named, unless it is paused or alert_email is set", () => {
  const monitors = [website("a", { labels: "web" }), website("b"), website("c", { enabled: false })];
  const values = { monitors, notifications: [slack({ labels: "web" })] };
  expect(adviceOn(values)).toEqual([expect.stringContaining('monitor "b": nobody would hear')]);
  expect(adviceOn({ ...values, alert_email: "me@example.org" })).toEqual([]);
});

test.each([
  ["Payments", "payments", true],
  ["payments", "payment", true],
  ["staging", "stagign", true],
  ["frontend", "Front-end", true],
  ["Zürich", "Zurich", true],
  ["database", "datebase", true],
  ["eu-west-1", "eu-west-2", false],
  ["team-a", "team-b", false],
  ["prod-uk", "prod-us", false],
  ["north", "south", false],
  ["Tools", "Pools", false],
  ["internal", "external", false],
  ["v1.10", "v11.0", false],
  ["東京第一工場", "東京第二工場", false],
])("%j and %j look alike: %s", (one, other, alike) => {
  const monitors = [website("a", { group: one, labels: one }), website("b", { group: other, labels: other })];
  const expected = ["groups", "labels"].map((noun) => expect.stringContaining(`${noun} "${one}" and "${other}"`));
  expect(adviceOn({ monitors })).toEqual(alike ? expected : []);
});
