import { findDeployment } from "../aws/deployment";
import { AWS_OPTIONS } from "../aws/flags";
import { CommandFailure, defineCommand, JSON_OPTION } from "../command";
import { paint, printJson } from "../terminal";

export const command = defineCommand({
  about:
    "Checks, in order: credentials, canary running, last run, record arrived, page fresh, email confirmed,\nalarms have data, messages sent and subscriber mail. It changes nothing, and exits with 1 at the first broken link.",
  options: { ...AWS_OPTIONS, ...JSON_OPTION },
  async run(flags) {
    const deployment = await findDeployment(flags);
    const { CHECKS } = await import("../doctor");
    const links: { link: string; ok: boolean; detail: string }[] = [];
    for (const [link, check] of Object.entries(CHECKS)) {
      const { ok, detail } = await check(deployment).then(
        (found) => ({ ok: true, detail: found }),
        (error: unknown) =>
          error instanceof CommandFailure ? { ok: false, detail: error.message } : Promise.reject(error),
      );
      if (detail === undefined) continue;
      links.push({ link, ok, detail });
      if (!flags.json) console.log(`${ok ? paint("green", "✓") : paint("red", "✕")} ${link.padEnd(17)} ${detail}`);
      if (!ok) break;
    }
    const ok = links.every((link) => link.ok);
    if (flags.json) printJson({ ok, links });
    return ok ? 0 : 1;
  },
});
