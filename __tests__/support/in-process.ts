// Runs a command without starting a process. Not for those that start programs or serve, nor for two at once.
import { format } from "node:util";
import { runCommandLine } from "../../cli/run";

/** Like `perch` of processes.ts. */
export async function perchInProcess(words, { cwd = process.cwd(), env = {} } = {}) {
  const output = { stdout: "", stderr: "" };
  const before = { cwd: process.cwd(), env: process.env };
  const spies = [
    jest.spyOn(console, "log").mockImplementation((...given) => (output.stdout += `${format(...given)}\n`)),
    jest.spyOn(console, "error").mockImplementation((...given) => (output.stderr += `${format(...given)}\n`)),
    jest.spyOn(process.stdout, "write").mockImplementation((text) => Boolean((output.stdout += text))),
  ];
  const variables = Object.entries({ ...process.env, ...env, NO_COLOR: "1" });
  process.env = Object.fromEntries(variables.filter(([, value]) => value !== undefined));
  process.chdir(cwd);
  try {
    const { code } = await runCommandLine(words);
    return { code, ...output };
  } finally {
    process.chdir(before.cwd);
    process.env = before.env;
    for (const spy of spies) spy.mockRestore();
  }
}
