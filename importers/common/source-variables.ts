// The `$VARS` of a source file. Their values are never read: they belong to another machine, and may be credentials.
import { holdsCredential } from "../../model/monitors/credentials";
import { escapeReferences, VARIABLE_NAME } from "../../model/monitors/references";
import { mapStrings } from "../../model/util/collections";
import { CannotImport } from "./draft";
import type { Notes } from "./notes";
import type { Secrets } from "./secrets";

// Unicode noncharacters, which YAML, patterns and regexes all take for plain text.
const MARK = /\uFDD0(\d+)\uFDD1/g;
const CREDENTIAL =
  /token|secret|pass|pwd|key|auth|credential|bearer|jwt|cookie|session|signature|webhook|private|dsn|(^|_)pat$/i;
const TEMPLATE = /\{\{-?\s*[\w.$][^{}]*\}\}/;

export const namesCredential = (variable: string): boolean => CREDENTIAL.test(variable);
export const hasVariable = (text: string): boolean => text.includes("\uFDD0");

interface Use {
  name: string;
  /** The source keeps it as a secret, whatever its name. */
  secret?: boolean;
  /** Where to find its value, if that is not simply the variable. */
  origin?: string;
}

export class SourceVariables {
  private readonly uses: Use[] = [];
  private readonly marks = new Map<string, string>();

  constructor(private readonly secrets: Secrets) {}

  /** Returns a placeholder that takes the variable's place until `resolve`. Equal uses get equal placeholders. */
  mark(use: Use): string {
    const identity = JSON.stringify(use);
    const mark = this.marks.get(identity) ?? `\uFDD0${this.uses.push(use) - 1}\uFDD1`;
    this.marks.set(identity, mark);
    return mark;
  }

  /** A placeholder for a secret that Perch needs and the source does not hold. */
  newSecret(name: string, origin: string): string {
    return this.mark({ name, origin, secret: true });
  }

  /** Text for people to read. */
  asWritten(text: string): string {
    return text.replace(MARK, (mark, index: string) => {
      const use = this.uses[Number(index)];
      return use ? `\${${use.name}}` : mark;
    });
  }

  /**
   * Turns placeholders into references, and escapes what only looks like one. `variables` is what the config must then
   * set. A channel cannot use those, so it asks for `secretsOnly`.
   */
  resolve<T>(keys: T, notes: Notes, { secretsOnly = false } = {}): { keys: T; variables: Map<string, string> } {
    const variables = new Map<string, string>();
    const referenceTo = ({ name, secret, origin }: Use, inCredential: boolean): string => {
      const parameter = this.secrets.add(name, origin ?? `the value of $${name}`);
      if (secret || inCredential || secretsOnly || namesCredential(name) || !VARIABLE_NAME.test(name)) return parameter;
      notes.add(
        "action",
        `$${name} is now variables.${name}. Write its value there, or store the parameter that it names.`,
      );
      variables.set(name, parameter);
      return `\${${name}}`;
    };
    const resolved = mapStrings(keys, (text, path) => {
      if (text.includes("$\uFDD0"))
        throw new CannotImport("A dollar sign straight before a variable cannot be written");
      if (text.includes("${")) notes.add("differs", "A ${...} that is not a variable is used as it is written.");
      if (TEMPLATE.test(text))
        notes.add("action", "A {{ ... }} that Ansible or Helm would fill in is used as it is written. Replace it.");
      const key = String(path.at(-1));
      return escapeReferences(text).replace(MARK, (mark, index: string) => {
        const use = this.uses[Number(index)];
        return use ? referenceTo(use, holdsCredential(key) && key !== "token_url") : mark;
      });
    });
    return { keys: resolved, variables };
  }
}
