// Something to monitor that needs no network.
import { createServer } from "node:http";
import type { Config } from "../../model/config/config";
import { validateConfig } from "../../model/config/validate";
import type { PerchConfig } from "../../model/schema/config";
import { listenOnLoopback } from "./site-server";

export async function startDemo(): Promise<Config> {
  let flakyRequests = 0;
  const server = createServer(({ url }, response) => {
    // Of every 11 requests, one failure is hidden by a retry and three in a row are an outage.
    const fails = url === "/failing" || (url === "/flaky" && [0, 5, 6, 7].includes(flakyRequests++ % 11));
    const delayMs = url === "/slow" ? 900 + Math.random() * 400 : 20 + Math.random() * 40;
    setTimeout(
      () =>
        response
          .writeHead(fails ? 503 : 200, { "Content-Type": "application/json" })
          .end(JSON.stringify({ status: fails ? "error" : "ok" })),
      delayMs,
    );
  });
  return demoConfig(await listenOnLoopback(server, 0));
}

export function demoConfig(base: string): Config {
  const demo: PerchConfig = {
    status_page: {
      title: "Perch demo",
      description: "Four endpoints on this machine, checked by the code that runs on AWS.",
    },
    monitors: [
      { name: "healthy", display_name: "Healthy website", url: `${base}/healthy`, body_contains: "ok" },
      { name: "slow", display_name: "Slow search", url: `${base}/slow`, degraded_after_ms: 500 },
      { name: "flaky", display_name: "Flaky API", type: "api", url: `${base}/flaky` },
      { name: "failing", display_name: "Failing checkout", url: `${base}/failing` },
    ],
  };
  return validateConfig(demo, { source: "the demo", baseDir: process.cwd() });
}
