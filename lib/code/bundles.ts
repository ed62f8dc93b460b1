// The files that go into each function's zip.
import { buildSync, type BuildOptions } from "esbuild";
import { PLAN_FILE } from "../../model/aws/function-environment";
import type { Config } from "../../model/config/config";
import type { RunPlan } from "../../model/planning/run-plan";
import type { StatusPlan } from "../../model/planning/status-plan";
import type { SubscriberPlan } from "../../model/planning/subscriber-plan";
import { entryOf } from "../../model/util/collections";
import { API_PURPOSES, type PurposeName } from "../api/purposes";
import { packageRoot } from "./package-root";

/** Content by path. */
export type Files = Map<string, Uint8Array | string>;

export const HANDLER = "index.handler";

/** Where a Puppeteer canary's code goes in the zip. Every version of AWS's documentation accepts this folder. */
export const CANARY_FOLDER = "nodejs/node_modules/";

export function bundle(options: BuildOptions): Uint8Array {
  const { outputFiles } = buildSync({
    bundle: true,
    logLevel: "silent",
    legalComments: "none",
    ...options,
    write: false,
  });
  return outputFiles[0]?.contents ?? new Uint8Array();
}

const handlers = new Map<string, Uint8Array>();

/** Minified, which also keeps this machine's paths out of it, so that the zip is the same wherever it is made. */
function handlerBundle(entry: string, options: BuildOptions = {}): Uint8Array {
  return entryOf(handlers, entry, () =>
    bundle({
      absWorkingDir: packageRoot(),
      entryPoints: [entry],
      platform: "node",
      target: "node20",
      external: ["@aws/synthetics-*"],
      minify: true,
      keepNames: true,
      tsconfigRaw: {},
      ...options,
    }),
  );
}

function withPlan(folder: string, entry: string, plan: unknown, options?: BuildOptions): Files {
  return new Map<string, Uint8Array | string>([
    [`${folder}index.js`, handlerBundle(entry, options)],
    [folder + PLAN_FILE, JSON.stringify(plan)],
  ]);
}

export function runnerFiles(plan: RunPlan): Files {
  return plan.runner === "synthetics"
    ? withPlan(CANARY_FOLDER, "canary-script/synthetics-handler.ts", plan)
    : withPlan("", "canary-script/lambda-handler.ts", plan);
}

export function statusFiles(plan: StatusPlan): Files {
  // The packages' ES modules let esbuild drop the SDK's unused commands, which shortens a cold start.
  const options = {
    mainFields: ["module", "main"],
    external: ["./lazy-services"],
    supported: { "dynamic-import": false },
  };
  const files = withPlan("", "status-lambda/handler.ts", plan, options);
  return files.set("lazy-services.js", handlerBundle("status-lambda/lazy-services.ts", options));
}

export function mailFiles(plan: SubscriberPlan): Files {
  return withPlan("", "mail-lambda/handler.ts", plan, { mainFields: ["module", "main"] });
}

/** One file that needs only Node. */
export function agentBundle(): Uint8Array {
  return handlerBundle("agent/main.ts", { mainFields: ["module", "main"] });
}

export function apiFiles(purpose: PurposeName, config: Config): Files {
  const [entry, plan] = [`api-lambda/${purpose}/handler.ts`, API_PURPOSES[purpose].plan?.(config)];
  return plan === undefined ? new Map([["index.js", handlerBundle(entry)]]) : withPlan("", entry, plan);
}
