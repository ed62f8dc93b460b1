import type { Extractor } from "../../model/schema/assertions";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { asText, type Payload } from "./payload";
import { matchRegex } from "./time-limits";

/** Takes the path's first match, or else the whole text. A regex then picks its group from that. */
async function extract(
  { path, regex, regex_group }: Extractor,
  payload: Payload,
  attempt: Attempt,
): Promise<string | undefined> {
  const found = path === undefined ? payload.text : (await payload.select(path, attempt))[0];
  if (found === undefined || found === null) return undefined;
  return regex === undefined ? asText(found) : (await matchRegex(regex, [asText(found)], attempt)).first?.[regex_group];
}

export async function extractAll(
  extractors: readonly Extractor[],
  payload: Payload,
  attempt: Attempt,
): Promise<Map<string, string>> {
  const values = new Map<string, string>();
  for (const extractor of extractors) {
    let value: string | undefined;
    for (const source of payload.sourcesFor(extractor)) value ??= await extract(extractor, source, attempt);
    if (value === undefined) throw new CheckFailure("content", `the extractor "${extractor.name}" found nothing`);
    // A copy, since a slice would keep the whole body in memory for the rest of the run.
    values.set(extractor.name, Buffer.from(value).toString());
  }
  return values;
}
