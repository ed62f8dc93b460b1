// Converts a Terraform project with one canary, whose monitors and settings are the defaults in its variables.tf.
import { dirname } from "node:path";
import { isUnreadable } from "../../model/config/diagnostics/unreadable";
import { fail, parseJson, readText } from "../../model/config/files/read-file";
import { parseTfvars, parseVariableDefaults } from "../../model/config/files/tfvars";
import { findConfigFiles } from "../../model/config/load";
import { CannotImport, tryConvert, type Conversion, type MonitorKeys } from "../common/draft";
import { Notes } from "../common/notes";
import { Section } from "../common/section";
import { statusKeys } from "../common/statuses";
import type { SourceFile } from "../find-files";

const DEFAULT_INTERVAL_MINUTES = 30;

/** The defaults, under the values of the tfvars files that Terraform would load from beside them. */
async function variablesOf({ path, text }: SourceFile): Promise<Record<string, unknown>> {
  const values = await parseVariableDefaults(path, text);
  for (const file of findConfigFiles(dirname(path))) {
    const content = readText(file);
    Object.assign(values, file.endsWith(".json") ? parseJson(file, content) : await parseTfvars(file, content));
  }
  return values;
}

function convertMonitor(monitor: Section): MonitorKeys {
  const url = monitor.text("url");
  if (!url) throw new CannotImport("It has no url, or one that is an expression");
  const isApi = monitor.text("type")?.trim().toLowerCase() === "api";
  const { assertions = [], ...status } = statusKeys([(code) => code < 400], false);
  if (isApi) {
    assertions.push({ type: "BODY", operator: "REGEX_MATCH", value: "[\\s\\S]" });
    monitor.notes.add(
      "weaker",
      "The body must not be empty. If the old canary's script looks inside it, add assertions for that.",
    );
  }
  monitor.noteUnread();
  return { type: isApi ? "api" : undefined, url, ...status, assertions };
}

export async function convertSingleCanary(file: SourceFile): Promise<Conversion> {
  const values = await variablesOf(file);
  if (isUnreadable(values.monitors)) fail(file.path, `monitors: ${values.monitors.description}`);
  if (!Array.isArray(values.monitors))
    fail(file.path, 'the variable "monitors" has no list, as its default or in a tfvars file beside it. Give it one.');
  const notes = new Notes();
  const variables = new Section(values, notes);
  const intervalSeconds = (variables.number("canary_interval_minutes") ?? DEFAULT_INTERVAL_MINUTES) * 60;
  const drafts = variables.list("monitors").map((item, index) => {
    const monitor = new Section(item, new Notes(), "monitors[].");
    const title = monitor.text("name") ?? `monitors[${index}]`;
    return tryConvert({ title }, monitor.notes, () => ({ keys: convertMonitor(monitor), intervalSeconds }));
  });
  const emails = variables.texts("alert_email");
  const settings = {
    project_name: variables.text("project_name"),
    aws_region: variables.text("aws_region"),
    alert_email: emails.length > 1 ? emails : emails[0],
    status_page_domain: variables.text("status_page_domain"),
  };
  variables.noteUnread();
  notes.add(
    "action",
    "Destroy the old stack first, or change project_name and status_page_domain: two stacks cannot share a canary's name or a domain.",
  );
  notes.add(
    "differs",
    "A check has 10 s, and is tried twice more after a 5xx, a 429, a timeout or a network error.",
    "A canary that stops sets off one heartbeat alarm, and not every monitor's alarm.",
  );
  return { tool: "a single-canary monitor", drafts, settings, onSynthetics: true, notes };
}
