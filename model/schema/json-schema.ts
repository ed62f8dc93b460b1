import * as z from "zod";
import { configSchema } from "./config";

/** The text of perch.schema.json, which editors use to complete and check terraform.tfvars.json. */
export function editorSchema(): string {
  const file = configSchema
    .extend({
      $schema: z.string().optional().describe("The path of this schema."),
      "//": z.unknown().optional().describe("A comment."),
    })
    .meta({ title: "Perch config" });
  // Draft 7 is the newest that every common editor reads in full.
  return `${JSON.stringify(z.toJSONSchema(file, { io: "input", target: "draft-7" }), null, 2)}\n`;
}
