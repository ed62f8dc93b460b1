import { controlFor } from "../aws/runner-control";
import { setAlarmActions, switchCommand } from "../aws/switching";

export const command = switchCommand(
  "Starts every canary, or the named ones, and lets their alarms notify again.\nA scripted canary with no schedule runs once.",
  async (target) => {
    const control = await controlFor(target);
    const running = ["RUNNING", "STARTING"].includes((await control.state()).state);
    if (!running) await control.start();
    await setAlarmActions(target, true);
    return running ? "already running" : "started";
  },
);
