import type { StatusMonitor } from "../../model/planning/status-plan";
import { JOBS, jobsNamed, type Job } from "../../model/push/jobs";
import { readDocument, updateDocument } from "../../model/storage/document";
import { messageOf, UserError } from "../../model/util/errors";
import { newToken } from "../../model/util/tokens";
import { CommandFailure, defineCommand } from "../command";
import { LIVE_OPTIONS, openLiveStack, pickMonitors, type LiveStack } from "../live/stack";
import { paint, printJson } from "../terminal";

const notDeployed = (name: string): CommandFailure =>
  new CommandFailure(`The push monitor "${name}" is not deployed yet. Run "perch deploy" first.`);

function deployedJob(jobs: readonly Job[], { name, previousNames }: StatusMonitor): Job {
  const [job] = jobsNamed(jobs, [name, ...previousNames]);
  if (!job || job.state === "removed") throw notDeployed(name);
  return job;
}

async function replaceToken({ history }: LiveStack, monitor: StatusMonitor): Promise<{ jobs: Job[] }> {
  const tokens = [newToken()];
  return updateDocument(history, JOBS, ({ jobs }) => {
    const target = deployedJob(jobs, monitor);
    if (target.tokenReference)
      throw new UserError(
        `"${monitor.name}" has a token of your own. To replace it, change \${${target.tokenReference}}.`,
      );
    return { jobs: jobs.map((job) => (job === target ? { ...job, tokens } : job)) };
  });
}

async function tokenOf({ readSecret }: LiveStack, { tokens, tokenReference }: Job): Promise<string> {
  if (!tokenReference) return tokens[0] ?? "";
  const token = await readSecret(tokenReference).catch((error: unknown) => {
    throw new CommandFailure(`The ${messageOf(error)}.`);
  });
  if (token.trim() === "") throw new CommandFailure(`The secret \${${tokenReference}} is empty. Put the token in it.`);
  return token.trim();
}

/** Also encodes what encodeURIComponent leaves and a shell would read, so that the URL needs no quotes. */
const encodeToken = (token: string): string =>
  encodeURIComponent(token).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

export const command = defineCommand({
  operands: "NAME",
  about: "Anyone who has the URL can report for the job, so keep it as you would a password.",
  options: {
    replace: { help: "Make a new token. The old one stops working at once." },
    quiet: { help: "Print only the URL." },
    ...LIVE_OPTIONS,
  },
  async run(flags, [name, extra]) {
    if (name === undefined || extra !== undefined)
      throw new UserError('perch push-url takes the name of one push monitor, as in "perch push-url backup".');
    const stack = await openLiveStack(flags);
    const [monitor] = pickMonitors(stack, [name]);
    if (!monitor?.push)
      throw new UserError(`"${name}" is not a push monitor, so it has no URL. Give one with type = "push".`);
    if (!stack.apiUrl) throw notDeployed(name);

    const { jobs } = flags.replace ? await replaceToken(stack, monitor) : await readDocument(stack.history, JOBS);
    const token = encodeToken(await tokenOf(stack, deployedJob(jobs, monitor)));
    const url = `${stack.apiUrl}/ping/${token}`;
    const curl = `curl -fsS -m 10 --retry 5 -o /dev/null ${url}`;
    if (flags.json) return printJson({ name: monitor.name, url, kuma_url: `${stack.apiUrl}/api/push/${token}`, curl });
    if (flags.quiet) return console.log(url);
    console.log(`${url}\n\n${paint("dim", "When the job has succeeded, run:")}\n${curl}`);
  },
});
