import { problemsOf, website } from "../../support/config";

const closed = { type: "CONNECTION_SUCCESSFUL", value: false };

test.each([
  [
    { name: "a", type: "tcp", hostname: "localhost", port: 1, expected_response: "x", assertions: [closed] },
    "no response to check",
  ],
  [website("a", { assertions: [{ type: "BODY", operator: "REGEX_MATCH", value: "" }] }), "contains the empty one"],
  [
    website("a", {
      assertions: [{ type: "STATUS_CODE", operator: "IN_RANGE", range_min: 200, range_max: 299, value: 204 }],
    }),
    "no value",
  ],
])("a check that would be ignored or always pass is refused: %j", (monitor, message) => {
  expect(problemsOf({ monitors: [monitor] })).toEqual([expect.stringContaining(message)]);
});

test("an error repeats no credential", () => {
  const monitors = [website("a", { headers: { "X-API-Key": "made-up\nvalue" } })];
  const problems = problemsOf({
    monitors,
    notifications: [{ type: "slack", webhook_url: "https://example.com/made-up" }],
  });
  expect(problems).toEqual([expect.not.stringContaining("made-up"), expect.not.stringContaining("made-up")]);
});
