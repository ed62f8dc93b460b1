import { suggestion } from "../model/config/diagnostics/suggestions";
import { loadEnvironmentFile } from "../model/config/files/environment-file";
import { codeOf, UserError } from "../model/util/errors";
import { CommandFailure, helpFor, parseArguments } from "./command";
import { COMMANDS } from "./commands";
import { table } from "./terminal";

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => [`  ${name}`, summary]);
  return `Uptime monitoring in your own AWS account.\n\nUsage: perch COMMAND [options]\n\n${table(rows)}\n\nRun "perch COMMAND --help" for its options.`;
}

async function dispatch([name = "--help", ...words]: string[]): Promise<number | void> {
  if (name === "help" && words[0]) return dispatch([words[0], "--help"]);
  if (["help", "--help", "-h"].includes(name)) return console.log(overview());
  if (["--version", "-v"].includes(name)) return console.log((await import("../package.json")).version);
  const entry = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!entry)
    throw new UserError(
      `There is no command "${name}".${suggestion(name, Object.keys(COMMANDS))} Run "perch --help" for the list.`,
    );

  const { command } = await entry.load();
  const given = parseArguments(name, command, words);
  if (given === "help") return console.log(helpFor(name, entry.summary, command));
  await loadEnvironmentFile();
  // The SDK's notice about Node versions would bury a command's one line of output.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  return command.run(given.flags, given.operands);
}

/** Runs a command line and prints any error. `threw` says that the command did not come to its own end. */
export async function runCommandLine(words: string[]): Promise<{ code: number; threw: boolean }> {
  try {
    return { code: (await dispatch(words)) ?? 0, threw: false };
  } catch (error) {
    const isFileError = ["EACCES", "EPERM", "EROFS", "ENOSPC", "ENOTDIR", "EEXIST", "EISDIR"].includes(codeOf(error));
    console.error(error instanceof UserError || isFileError ? (error as Error).message : error);
    return { code: error instanceof CommandFailure ? 1 : 2, threw: true };
  }
}
