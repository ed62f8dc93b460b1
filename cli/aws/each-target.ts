import { CommandFailure } from "../command";
import type { Target } from "./deployment";
import { causesOf } from "./errors";

export interface TargetFailure {
  name: string;
  region: string;
  error: string;
}

export const labelOfTarget = ({ name, region }: Target): string => `${name} (${region})`;

/** Goes on to the others when one fails, since the region that is out of reach may be why someone is looking. */
export async function eachTarget(
  targets: readonly Target[],
  work: (target: Target) => Promise<void>,
): Promise<TargetFailure[]> {
  const failed: [Target, CommandFailure][] = [];
  for (const target of targets) {
    await work(target).catch((error: unknown) => {
      if (!(error instanceof CommandFailure)) throw error;
      failed.push([target, error]);
    });
  }
  for (const cause of causesOf(failed.map(([, error]) => error))) console.error(cause);
  return failed.map(([{ name, region }, { message }]) => ({ name, region, error: message }));
}
