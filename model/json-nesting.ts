/** Measures the brackets outside strings, so that text that would exhaust the stack or the heap is never parsed. */
export function nestingOf(text: string): { depth: number; containers: number } {
  let [level, depth, containers] = [0, 0, 0];
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === "\\") index++;
      // No string spans lines, so a stray quote in a comment spoils one line at most.
      else if (character === '"' || character === "\n") inString = false;
    } else if (character === '"') inString = true;
    else if (character === "[" || character === "{") {
      containers++;
      depth = Math.max(depth, ++level);
    } else if (character === "]" || character === "}") level--;
  }
  return { depth, containers };
}
