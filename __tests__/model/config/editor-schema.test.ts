import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { editorSchema } from "../../../model/schema/json-schema";
import { problemsOf, website } from "../../support/config";
import { ROOT } from "../../support/tools";

test("perch.schema.json is up to date; `npm run schema` writes it", () => {
  expect(readFileSync(join(ROOT, "perch.schema.json"), "utf8").replaceAll("\r\n", "\n")).toBe(editorSchema());
});

test.each([
  [true, { $schema: "./perch.schema.json", monitors: [website("a")] }],
  [true, { alert_email: "me@example.com", monitors: [website("a", { expect_status: 200, after: [] })] }],
  [true, { monitors: [{ name: "a", type: "tcp", hostname: "a.test", port: 1 }] }],
  [false, { monitors: [{ name: "a", type: "tcp", hostname: "a.test" }] }],
  [false, { monitors: [website("a", { body_contain: "x" })] }],
  [false, { canary_interval_minutes: 90, monitors: [website("a")] }],
])("an editor and the loader both say %s to %j", (valid, values) => {
  expect(z.fromJSONSchema(JSON.parse(editorSchema())).safeParse(values).success).toBe(valid);
  expect(problemsOf(values).length === 0).toBe(valid);
});
