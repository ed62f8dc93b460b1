import type { Path } from "../../util/collections";

/** The line on which a value starts, and the same for each of its keys or items. */
export interface Lines {
  line?: number;
  children?: Map<string, Lines>;
}

/** A file that problems are reported in. */
export interface SourceFile {
  label: string;
  /** Left out for a config that was never text, such as a construct's props. */
  lines?: () => Lines;
}

/** Lines are found on first use, since a valid config needs none. */
export function sourceFile(label: string, findLines: () => Lines): SourceFile {
  let found: Lines | undefined;
  return { label, lines: () => (found ??= findLines()) };
}

export function addChild(parent: Lines, key: string | number, child: Lines): Lines {
  (parent.children ??= new Map()).set(String(key), child);
  return child;
}

/** The line of the value at a path. For one that is missing, the line of whatever should hold it. */
export function lineAt(lines: Lines, [step, ...rest]: Path): number | undefined {
  const child = step === undefined ? undefined : lines.children?.get(String(step));
  return child ? lineAt(child, rest) : lines.line;
}
