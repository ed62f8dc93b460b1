import { codeOf } from "../model/util/errors";
import { runCommandLine } from "./run";

// `perch results | head` closes the pipe early, which is not an error.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? process.exitCode : 1));

void runCommandLine(process.argv.slice(2)).then(({ code, threw }) => {
  process.exitCode = code;
  // A failed command may have left a server or a timer behind.
  if (threw) process.stderr.write("", () => process.exit());
});
