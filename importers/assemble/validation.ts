import type { Config } from "../../model/config/config";
import { collecting } from "../../model/config/diagnostics/problems";
import { validateConfig } from "../../model/config/validate";
import { isRecord } from "../../model/util/collections";
import type { Keys } from "../common/draft";

const SOURCE = "the imported config";
const ANY_MONITOR = { name: "any", url: "https://example.com" };

export const configOf = (values: Keys): Config => validateConfig(values, { source: SOURCE, baseDir: "." });

/** Why Perch refuses this part of a config, or undefined when it is valid. */
export function problemWith(part: Keys): string | undefined {
  const problems: string[] = [];
  collecting(problems, () => configOf({ monitors: [ANY_MONITOR], ...part }));
  const reasons = problems.map((problem) =>
    problem.slice(`${SOURCE}: `.length).replace(/^\w+\[0\]( "[\w-]+": |\.)/, ""),
  );
  return reasons.join(" ").replace(/\.$/, "") || undefined;
}

const isEmpty = (value: unknown): boolean =>
  value === undefined || ((Array.isArray(value) || isRecord(value)) && Object.keys(value).length === 0);

export const withoutEmpty = (keys: Keys): Keys =>
  Object.fromEntries(Object.entries(keys).filter(([, value]) => !isEmpty(value)));
