// Writes perch.schema.json and docs/keys.md from the zod schema. Run it with `npm run schema`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { editorSchema } from "../model/schema/json-schema";
import { keysPage } from "./key-tables";

writeFileSync(join(__dirname, "../perch.schema.json"), editorSchema());
writeFileSync(join(__dirname, "../docs/keys.md"), keysPage());
