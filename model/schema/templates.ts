// A monitor as it may be written, before its templates and for_each are applied. The loader checks the result, so these
// serve editors and the construct's props.
import * as z from "zod";
import { groupBy, unique } from "../util/collections";
import { label, oneOrMany } from "./fields";
import { monitor } from "./monitors";

export const reuse = {
  use: oneOrMany(label(100)).optional().describe("The templates to start from. A later one wins over an earlier one."),
  for_each: z
    .union([z.array(z.unknown()), z.record(z.string(), z.unknown()), z.string()])
    .optional()
    .describe("A list or a map. It makes one monitor of each item, with `${each}` filled in."),
};

type Reuse = z.input<z.ZodObject<typeof reuse>>;
type WithEach = `${string}\${each${string}`;
type Loose<Keys> = {
  [Key in keyof Keys]?: (Key extends "headers" ? Record<string, string | null> : Partial<Keys[Key]>) | WithEach | null;
};

/** Any of a monitor's keys. `null` unsets one that a template gives. */
export type MonitorTemplate = Loose<z.input<typeof monitor>> & Reuse;
type DerivedMonitor = MonitorTemplate & (Required<Pick<Reuse, "use">> | Required<Pick<Reuse, "for_each">>);

const filledLater = z.union([z.string().regex(/\$\{each/), z.null()]).meta({ id: "each-or-null" });

/** A key takes what it takes in any type of monitor. A map may be given in part, so only its being one is checked. */
function looseShape(): z.ZodRawShape {
  const keys = monitor.options.flatMap((option) => Object.entries<z.ZodType>(option.shape));
  const loosened = [...groupBy(keys, ([key]) => key)].map(([key, entries]) => {
    const schemas = unique(entries.map(([, schema]) => schema));
    const isMap = ["headers", "metadata", "authentication", "client_certificate"].includes(key);
    const loose = z.union([...(isMap ? [z.record(z.string(), z.unknown())] : schemas), filledLater]).optional();
    const description = schemas[0]?.description;
    return [key, description ? loose.describe(description) : loose];
  });
  return Object.fromEntries(loosened) as z.ZodRawShape;
}

export const template = z
  .lazy(() => z.strictObject({ ...looseShape(), ...reuse }))
  .meta({ id: "template" }) as z.ZodType<MonitorTemplate, MonitorTemplate>;

const withKey = (key: keyof Reuse): z.ZodType => z.looseObject({ [key]: reuse[key].unwrap() });

export const writtenMonitor = z.union([
  monitor,
  z.intersection(template, z.union([withKey("use"), withKey("for_each")])) as z.ZodType as z.ZodType<
    DerivedMonitor,
    DerivedMonitor
  >,
]);
