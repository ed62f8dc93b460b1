import { en } from "../../model/languages/en";
import { amended, edited } from "../../model/notices/incident-changes";

const incident = {
  id: "i",
  title: "Title",
  impact: "minor",
  monitors: ["api"],
  updates: [
    { id: "a", at: 1000, status: "investigating", message: "A" },
    { id: "b", at: 3000, status: "identified", message: "B" },
  ],
};
const writer = { updateId: "new", now: 9000, stockMessages: en.stockMessages };
const outline = ({ updates }) => updates.map(({ at, status, message }) => `${at} ${status} ${message}`);

test("a new impact alone adds no words", () => {
  expect(amended(incident, { impact: "critical" }, writer)).toEqual({ ...incident, impact: "critical" });
});

test("an update in the past takes its place, and the status of that time", () => {
  expect(outline(amended(incident, { at: 2000, message: "C" }, writer))).toEqual([
    "1000 investigating A",
    "2000 investigating C",
    "3000 identified B",
  ]);
});

test("an update comes last from a clock that is behind, and only once when its write is retried", () => {
  const once = amended(incident, { status: "resolved" }, { ...writer, now: 5 });
  expect(outline(once)[2]).toBe("3001 resolved This incident is resolved.");
  expect(amended(once, { message: "Again" }, writer)).toEqual(once);
});

test("an edit changes the latest update, or the one that it names, and nothing else", () => {
  expect(outline(edited(incident, { message: "X" }))).toEqual(["1000 investigating A", "3000 identified X"]);
  expect(outline(edited(incident, { updateNumber: 1, at: 500 }))).toEqual(["500 investigating A", "3000 identified B"]);
  expect(edited(incident, { title: "New" })).toEqual({ ...incident, title: "New" });
});

test.each([
  [amended, { at: 500, message: "C" }, "before the incident began"],
  [amended, { at: 2000, status: "resolved" }, "update 2, which would keep it open"],
  [edited, { updateNumber: 3, message: "C" }, "has 2 updates"],
  [edited, { updateNumber: 1, at: 4000 }, "move update 1 past update 2"],
])("%p refuses %j", (apply, change, message) => {
  expect(() => apply(incident, change, writer)).toThrow(message);
});
