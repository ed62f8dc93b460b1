import { switchCommand } from "../aws/switching";

export const command = switchCommand(
  "Silences the alarms that would miss their runs, then stops canaries.\nTo stay stopped and silent through a deploy, set canary = { start = false }.",
  async ({ control, watchers, running }) => {
    try {
      await watchers.setEnabled(false);
      if (running) await control.stop();
    } catch (error) {
      // It is still running, and must not go on unwatched.
      if (running) await watchers.setEnabled(true).catch(() => undefined);
      throw error;
    }
    return running ? "stopped" : "already stopped";
  },
);
