import { switchCommand } from "../aws/switching";

export const command = switchCommand(
  "Starts canaries, and lets their alarms notify again. A scripted canary with no schedule runs once.",
  async ({ control, watchers, running }) => {
    if (!running) await control.start();
    await watchers.setEnabled(true);
    if (running) return "already running";
    // An alarm notifies only when its state changes, so one that fired during the stop cannot report a failed start.
    return watchers.firing
      ? 'started; if its alarm does not mail OK after the first run, run "perch doctor"'
      : "started";
  },
);
