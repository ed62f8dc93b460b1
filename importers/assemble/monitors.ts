// Names and validates the drafts of monitors.
import { MYSQL_PORT } from "../../model/advice";
import { truncate } from "../../model/util/text";
import { CannotImport, tryConvert, type ConvertedMonitor, type Draft, type MonitorKeys } from "../common/draft";
import type { Notes } from "../common/notes";
import type { Secrets } from "../common/secrets";
import type { SourceVariables } from "../common/source-variables";
import { agentFor } from "./agents";
import { withSecretReferences } from "./credentials";
import { uniqueNames } from "./names";
import { problemWith, withoutEmpty } from "./validation";
import type { PriceOf } from "./price";

export interface ImportContext {
  priceOf: PriceOf;
  variables: SourceVariables;
  secrets: Secrets;
}

/** A monitor that will be in the config. */
export interface ImportedMonitor extends ConvertedMonitor {
  notes: Notes;
}

function shorten(text: string | undefined, length: number, notes: Notes): string | undefined {
  if (text && text.length > length)
    notes.add("differs", `A name, group or description is cut to ${length} characters.`);
  return text ? truncate(text, length) : undefined;
}

/** A bare check of MySQL's port gets its caller blocked, whichever tool it comes from. */
function withMysqlLogin(keys: MonitorKeys, notes: Notes): MonitorKeys {
  const { type, port, protocol, send_data, expected_response, assertions = [] } = keys;
  const isBare =
    !protocol && !send_data && !expected_response && assertions.every((rule) => rule.type === "RESPONSE_TIME");
  if (type !== "tcp" || port !== MYSQL_PORT || !isBare) return keys;
  notes.add(
    "differs",
    `Port ${MYSQL_PORT} must now answer as MySQL, which blocks an address that connects and never logs in.`,
  );
  return { ...keys, protocol: "mysql" };
}

/** Gives the drafts with their final keys, and the `variables` that those use. */
export function finishDrafts(
  drafts: readonly Draft[],
  { variables: sourceVariables, secrets }: ImportContext,
): { drafts: Draft[]; variables: Map<string, string> } {
  const label = (text: string | undefined): string | undefined => text && sourceVariables.asWritten(text).trim();
  const labelled = drafts.map((draft) => ({
    ...draft,
    title: label(draft.title) || "unnamed",
    slug: label(draft.slug),
    group: label(draft.group),
  }));
  const names = uniqueNames(labelled.filter(({ converted }) => converted)).values();
  const variables = new Map<string, string>();

  const finished = labelled.map((draft): Draft => {
    const { title, group, converted, notes } = draft;
    if (!converted) return draft;
    return tryConvert({ title, group }, notes, () => {
      const name = names.next().value;
      const { description, labels: tags, ...drafted } = converted.keys;
      const resolved = sourceVariables.resolve(drafted, notes);
      const labels = {
        display_name: title === name ? undefined : shorten(title, 200, notes),
        description: shorten(description as string | undefined, 500, notes),
        group: shorten(group, 100, notes),
        labels: tags,
      };
      const check = { ...withMysqlLogin(resolved.keys, notes), location: agentFor(resolved.keys, notes) };
      const keys = withoutEmpty(withSecretReferences({ name, ...labels, ...check }, title, secrets));
      const problem = problemWith({
        agents: check.location,
        variables: Object.fromEntries(resolved.variables),
        monitors: [keys],
      });
      if (problem) throw new CannotImport(`Perch refuses it as a monitor: ${problem}`);
      for (const [key, value] of resolved.variables) variables.set(key, value);
      return { ...converted, keys };
    });
  });
  return { drafts: finished, variables };
}
