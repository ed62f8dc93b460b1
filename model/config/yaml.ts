import { messageOf } from "../errors";
import { fail, readText } from "./read-file";

/** Reads YAML with anchors and merge keys, as Go's and Node's usual readers do. */
export function readYaml(path: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, as most configs have no YAML
  const { parse } = require("yaml") as typeof import("yaml");
  const { text } = readText(path);
  try {
    // Through JSON, which copies what anchors share and refuses an anchor that holds itself.
    return JSON.parse(JSON.stringify(parse(text, { merge: true, maxAliasCount: 100_000, logLevel: "error" }) ?? null));
  } catch (error) {
    return fail(path, `that is not valid YAML: ${messageOf(error).split("\n")[0]?.replace(/:$/, "")}.`);
  }
}
