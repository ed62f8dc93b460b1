// What starting and stopping have in common.
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "../../model/util/time";
import { CommandFailure, defineCommand, JSON_OPTION, type Command } from "../command";
import { printJson } from "../terminal";
import { eachTarget } from "./each-target";
import { AWS_OPTIONS } from "./flags";
import { ABOUT_CANARY_OPERANDS, CANARY_OPERANDS } from "./pick-canaries";
import { controlFor } from "./runners";
import { TRANSIENT_STATES, type RunnerControl } from "./runners/control";
import type { AlarmsByRegion, SilenceAlarms } from "./silence-alarms";
import { describeTarget, findTargets, type Target, labelOfTarget } from "./targets";

const MAX_WAIT_MS = 3 * MINUTE;

export interface CanaryHandle {
  control: RunnerControl;
  alarms: SilenceAlarms;
  running: boolean;
}

/** Synthetics refuses to start or stop a canary that is between states, as it is just after a start or a stop. */
async function settledState(target: Target, control: RunnerControl): Promise<string> {
  for (const end = Date.now() + MAX_WAIT_MS; ; await sleep(SECOND)) {
    const { state } = await control.state();
    if (!TRANSIENT_STATES.includes(state)) return state;
    if (Date.now() > end)
      throw new CommandFailure(`AWS says that ${describeTarget(target)} is still ${state}. Try again.`);
  }
}

export function startStopCommand(about: string, change: (canary: CanaryHandle) => Promise<string>): Command {
  return defineCommand({
    operands: CANARY_OPERANDS,
    about: `${about}\n${ABOUT_CANARY_OPERANDS}`,
    options: { ...AWS_OPTIONS, ...JSON_OPTION },
    async run(flags, names) {
      const done: { name: string; region: string; result: string }[] = [];
      const alarmsByRegion: AlarmsByRegion = new Map();
      const failures = await eachTarget(await findTargets(flags, names), async (target) => {
        const control = await controlFor(target);
        const running = (await settledState(target, control)) === "RUNNING";
        const alarms = await (await import("./silence-alarms")).silenceAlarmsOf(target, alarmsByRegion);
        const result = await change({ control, alarms, running });
        done.push({ name: target.name, region: target.region, result });
        if (!flags.json) console.log(`${labelOfTarget(target)}: ${result}`);
      });
      if (flags.json) printJson({ canaries: [...done, ...failures] });
      return failures.length > 0 ? 1 : 0;
    },
  });
}
