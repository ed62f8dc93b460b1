import { controlFor } from "../aws/runner-control";
import { setAlarmActions, switchCommand } from "../aws/switching";

export const command = switchCommand(
  "Silences the heartbeat alarm, then stops every canary or the named ones.\nTo stay stopped through a deploy, set canary = { start = false }.",
  async (target) => {
    const control = await controlFor(target);
    const stopped = ["STOPPED", "STOPPING", "READY"].includes((await control.state()).state);
    await setAlarmActions(target, false);
    if (stopped) return "already stopped";
    await control.stop().catch(async (error: unknown) => {
      // It is still running, and must not go on unwatched.
      await setAlarmActions(target, true);
      throw error;
    });
    return "stopped";
  },
);
