import { existsSync } from "node:fs";
import { resolve, sep } from "node:path";
import type { Config } from "../../model/config/config";
import { pickByName } from "../command";

export const CANARY_OPERANDS = "[CANARY...]";
export const ABOUT_CANARY_OPERANDS = "CANARY is a name, or the file or folder of scripted canaries. Without one, all.";

/** The canaries that these names and paths stand for, or all of them when there are none. */
export function pickCanaries<T extends { name: string }>(all: readonly T[], given: string[], config: Config): T[] {
  const names = given.flatMap((word) => {
    if (all.some(({ name }) => name === word) || !existsSync(word)) return word;
    const path = resolve(word);
    const inside = config.scriptedCanaries.filter(({ file }) => file === path || file.startsWith(path + sep));
    return inside.length > 0 ? inside.map(({ name }) => name) : word;
  });
  return pickByName(all, names, "canary", config.source);
}
