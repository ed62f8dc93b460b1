import * as z from "zod";
import { WEEKDAYS } from "../planning/maintenance";
import { integer, oneOrMany, rule, scope, text } from "./fields";
import { time, timeZone } from "./times";

export const maintenanceWindow = z
  .strictObject({
    title: text(200).optional().describe('"Scheduled maintenance" in the page\'s language, unless set.'),
    description: text(2000).optional().describe("For the page."),
    ...scope,
    start: time.describe("The first occurrence, in `time_zone` unless it has an offset."),
    end: time.optional().describe("The end of that occurrence."),
    duration_minutes: integer(1, 44_640).optional().describe("In place of `end`."),
    time_zone: timeZone.optional().describe("The page's zone, unless set."),
    repeat: z.enum(["daily", "weekly", "monthly"]).optional(),
    weekdays: oneOrMany(z.enum(WEEKDAYS), 1).optional().describe("The start's weekday, unless set."),
    until: time.optional().describe("No occurrence starts after this. A bare date includes that day."),
  })
  .check(
    rule((window, refuse) => {
      if ((window.end === undefined) === (window.duration_minutes === undefined))
        refuse("end", "give either end or duration_minutes");
      if (window.weekdays && window.repeat !== "weekly") refuse("weekdays", 'it goes with repeat = "weekly"');
      if (window.until && !window.repeat) refuse("until", "it goes with repeat");
    }),
  );

export type MaintenanceSettings = z.infer<typeof maintenanceWindow>;
