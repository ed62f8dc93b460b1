import * as z from "zod";
import { MAX_MESSAGE_LENGTH } from "../formats/message";
import { scope, text } from "./fields";
import { time } from "./times";

export const IMPACTS = ["none", "minor", "major", "critical"] as const;
export const UPDATE_STATUSES = ["investigating", "identified", "monitoring", "resolved"] as const;

export const announcement = z.strictObject({
  title: text(200).describe("Its heading."),
  impact: z.enum(IMPACTS).default("none").describe("Shown on the page until it is resolved."),
  ...scope,
  updates: z
    .array(
      z.strictObject({
        at: time.describe("In the page's zone unless it has an offset."),
        status: z.enum(UPDATE_STATUSES).default("investigating"),
        message: text(MAX_MESSAGE_LENGTH).describe("Text, with paragraphs, lists and links."),
      }),
    )
    .min(1, { error: "give at least one" }),
});

export type Announcement = z.infer<typeof announcement>;
