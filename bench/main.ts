// npm run bench [-- checks latency scale hanging status requests memory memory-large storm agent agent-day subscribers synth reports]
import { cpus } from "node:os";
import { agentDayRows, agentRows } from "./agent";
import { checkRows, hangingRows, latencyRows, scaleRows } from "./checks";
import { reportRows } from "./reports";
import { statusRows } from "./status";
import { largeMemoryRows, memoryRows, requestRows } from "./status-limits";
import { stormRows } from "./storm";
import { subscriberRows } from "./subscribers";
import { synthRows } from "./synth";

const PARTS = {
  checks: checkRows,
  latency: latencyRows,
  scale: scaleRows,
  hanging: hangingRows,
  status: statusRows,
  requests: requestRows,
  memory: memoryRows,
  "memory-large": largeMemoryRows,
  storm: stormRows,
  agent: agentRows,
  "agent-day": agentDayRows,
  subscribers: subscriberRows,
  synth: synthRows,
  reports: reportRows,
};

async function main(wanted: string[]): Promise<void> {
  console.log(`Medians of several rounds. ${cpus().length} cores, ${cpus()[0]?.model}, Node ${process.version}.\n`);
  console.log("| Work | Measured | Target |\n| --- | --- | --- |");
  for (const [name, rows] of Object.entries(PARTS)) {
    if (wanted.length === 0 || wanted.includes(name))
      for await (const row of rows()) console.log(`| ${row.join(" | ")} |`);
  }
  process.exit();
}

void main(process.argv.slice(2));
