// Suits V8 to a short run of thousands of checks. Before Node 24, such a run is mostly over before V8 has optimized it.
import { setFlagsFromString } from "node:v8";

const INLINE_LESS = "--max-inlined-bytecode-size-cumulative=200";
// A check's objects last as long as its request, so V8 takes them for long-lived, and they pile up in the old heap.
const ALLOCATE_YOUNG = "--no-allocation-site-pretenuring";

/** V8 renames its flags, and prints an error for one that it does not know, so each is tied to a release of Node. */
const FLAGS_BY_NODE: Record<number, string[]> = {
  20: ["--interrupt-budget=15000", INLINE_LESS, ALLOCATE_YOUNG],
  22: ["--invocation-count-for-turbofan=400", INLINE_LESS],
};

/** Call it after the imports: a changed flag makes V8 compile Node's own modules anew when they are loaded. */
export function tuneV8(): void {
  for (const flag of FLAGS_BY_NODE[parseInt(process.versions.node)] ?? []) setFlagsFromString(flag);
}
