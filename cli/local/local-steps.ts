import http from "node:http";
import https from "node:https";
import type { Steps } from "../../canary-script/reporting/runtime";

/** A small Synthetics runtime. Like the real one, it resolves whether a step passes or fails. */
export const localSteps: Steps = {
  executeStep: (_name, action) => action().catch(() => undefined),
  executeHttpStep: (_name, { body, ...options }, callback) =>
    new Promise((resolve) => {
      const request = (options.protocol === "https:" ? https : http).request(options, (response) =>
        callback(response).then(resolve, resolve),
      );
      request.on("error", resolve).end(body);
    }),
};
