import { AWS_OPTIONS, findTargets } from "../aws/deployment";
import { controlFor } from "../aws/runner-control";
import { defineCommand, JSON_OPTION, numberFlag } from "../command";
import { paint, printable, printJson } from "../terminal";

const DEFAULT_LIMIT = 10;

export const command = defineCommand({
  operands: "[CANARY...]",
  about: "The latest runs of each canary, with the newest at the end.",
  options: {
    ...AWS_OPTIONS,
    ...JSON_OPTION,
    last: { help: "Only the latest run." },
    limit: { value: "N", help: `Runs of each canary. ${DEFAULT_LIMIT}, unless given.` },
  },
  async run(flags, names) {
    const limit = flags.last ? 1 : (numberFlag("limit", flags.limit, 1, 10_000) ?? DEFAULT_LIMIT);
    const runs = [];
    for (const target of await findTargets(flags, names)) {
      const control = await controlFor(target);
      const own = await control.runs(limit);
      if (own.length === 0) console.error(`${target.name} (${target.region}) has no runs yet.`);
      for (const run of own.reverse()) {
        const log = await control.log(run);
        runs.push({ canary: target.name, region: target.region, ...run, log });
        if (flags.json) continue;
        console.log(paint("bold", `${target.name} (${target.region}) ${run.startedAt.toISOString()} ${run.status}`));
        console.log(`${log.trimEnd().split("\n").map(printable).join("\n") || "This run left no log."}\n`);
      }
    }
    if (flags.json) printJson({ runs });
  },
});
