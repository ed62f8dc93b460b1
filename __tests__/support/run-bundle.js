// Calls a built handler as AWS would, and prints what came of it as the last line of stdout.
// Usage: node run-bundle.js INDEX_JS '{"runtime": {...}, "event": {...}, "runs": 1, "clockMs": 0, "skipsPauses": false}'
const { provideModules } = require("./provide-modules.js");
const { unhelpfulRuntime } = require("./unhelpful-runtime.js");

const [file, given = "{}"] = process.argv.slice(2);
const { runtime: behaviour, event, runs = 1, clockMs = 0, skipsPauses = false } = JSON.parse(given);
const runtime = unhelpfulRuntime(behaviour);

const provided = { "@aws/synthetics-puppeteer": runtime.synthetics, "@aws/synthetics-logger": runtime.logger };
// AWS does not promise to leave this unset. With it, only a plain require gets the module itself.
for (const module of Object.values(provided)) module.__esModule = true;
provideModules(file, provided, { siblings: true });
const realNow = Date.now;
Date.now = () => realNow() + clockMs;

if (skipsPauses) {
  // Each pause passes at once, and the clock that measures it jumps ahead.
  const elapsed = performance.now.bind(performance);
  let skippedMs = 0;
  performance.now = () => elapsed() + skippedMs;
  require("node:timers/promises").setTimeout = async (ms) => void (skippedMs += ms);
}

async function main() {
  const { handler } = require(file);
  let result;
  for (let run = 0; run < runs; run++)
    result = await (event ? handler(event, { getRemainingTimeInMillis: () => 280_000 }) : handler());
  return result;
}

main().then(
  (result) =>
    console.log(JSON.stringify({ result, samples: runtime.samples, log: runtime.log, config: runtime.config })),
  (error) => {
    console.error(error);
    process.exitCode = 1;
  },
);
