// Writes perch.schema.json from the zod schema. Run it with `npm run schema`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { editorSchema } from "../model/schema/json-schema";

writeFileSync(join(__dirname, "../perch.schema.json"), editorSchema());
