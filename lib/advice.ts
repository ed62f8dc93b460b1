import { deployAdvice } from "../model/advice";
import type { Config } from "../model/config/config";
import { existingRoleAdvice } from "./checking/existing-role-advice";
import { scriptAdvice } from "./code/script-review";
import { runnerAdvice } from "./cost/runner-advice";

/** All that synth warns of, for a config file and for the construct alike. */
export function synthAdvice(config: Config): string[] {
  return [
    ...scriptAdvice(config.scriptedCanaries),
    ...deployAdvice(config),
    ...existingRoleAdvice(config),
    ...runnerAdvice(config),
  ];
}
