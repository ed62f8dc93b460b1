// The `$VARS` of a Gatus file. Gatus fills them in before it parses, so they can stand where YAML would not allow braces.
import type { Notes } from "../common/notes";
import { namesCredential, type SourceVariables } from "../common/source-variables";

// A noncharacter, which keeps the place of an escaped dollar sign until the variables are done.
const DOLLAR = "\uFDD2";
// $NAME, ${NAME}, or ${NAME:-fallback} with no variable left in its fallback.
const INNERMOST_VARIABLE = /\$\{(\w+)(?::?[-=]([^{}\n]*))?\}|\$([a-zA-Z_]\w*)/g;

/**
 * Flux and Docker Compose turn $${NAME} into ${NAME} before Gatus sees it. They also do so to a plain config that they
 * load, and then only the capitals tell it from Gatus's own escape.
 */
function asGatusSees(text: string, notes: Notes): string {
  if (/^(apiVersion|configs):/m.test(text)) return text.replace(/\$(?=\$\{)/g, "");
  const unescaped = text.replace(/\$(?=\$\{[A-Z][A-Z\d_]*\})/g, "");
  if (unescaped !== text)
    notes.add("differs", "$${NAME} in capitals is taken for a variable that was escaped for Flux or Docker Compose.");
  return unescaped;
}

export function markVariables(text: string, variables: SourceVariables, notes: Notes): string {
  const replace = (_: string, braced?: string, fallback?: string, bare = ""): string => {
    const name = braced ?? bare;
    if (fallback === undefined || namesCredential(name)) return variables.mark({ name });
    notes.add("differs", "A variable that has a fallback is replaced by it.");
    return fallback;
  };
  let marked = asGatusSees(text, notes).replaceAll("$$", DOLLAR);
  for (let before = ""; marked !== before;) [before, marked] = [marked, marked.replace(INNERMOST_VARIABLE, replace)];
  return marked.replaceAll(DOLLAR, "$");
}
