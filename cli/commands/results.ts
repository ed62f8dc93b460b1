import { truncate } from "../../model/text";
import { AWS_OPTIONS, findTargets } from "../aws/deployment";
import { controlFor } from "../aws/runner-control";
import { defineCommand, JSON_OPTION, numberFlag } from "../command";
import { paint, printable, printJson, table } from "../terminal";

const DEFAULT_LIMIT = 500;

export const command = defineCommand({
  operands: "[CANARY...]",
  about: "Newest first. A run has failed when any of its monitors was down.",
  options: {
    ...AWS_OPTIONS,
    ...JSON_OPTION,
    last: { help: "Only the latest run." },
    limit: { value: "N", help: `Runs of each canary. ${DEFAULT_LIMIT}, unless given.` },
  },
  async run(flags, names) {
    const limit = flags.last ? 1 : (numberFlag("limit", flags.limit, 1, 1_000_000) ?? DEFAULT_LIMIT);
    const runs = [];
    for (const target of await findTargets(flags, names)) {
      const own = await (await controlFor(target)).runs(limit);
      if (own.length === 0) console.error(`${target.name} (${target.region}) has no runs yet.`);
      if (own.length === DEFAULT_LIMIT && !flags.limit)
        console.error(`${target.name} (${target.region}) may have more runs. Give --limit to see them.`);
      for (const run of own) runs.push({ canary: target.name, region: target.region, ...run });
    }
    if (flags.json) return printJson({ runs });
    const rows = runs.map(({ canary, region, status, startedAt, endedAt, reason = "" }) => [
      canary,
      region,
      paint(status === "PASSED" ? "green" : status === "FAILED" ? "red" : "dim", status),
      startedAt.toISOString().replace(/\.\d+/, ""),
      endedAt ? `${((endedAt.getTime() - startedAt.getTime()) / 1000).toFixed(1)} s` : "",
      truncate(printable(reason), 200),
    ]);
    if (rows.length > 0)
      console.log(
        table(
          [["CANARY", "REGION", "STATUS", "STARTED", "TOOK", "REASON"].map((word) => paint("dim", word)), ...rows],
          [4],
        ),
      );
  },
});
