// A Synthetics runtime that does no more than AWS documents: no redirects, no decompression, no retries, no timeout,
// no word of why a request failed, and a failed step that resolves.
const http = require("node:http");
const https = require("node:https");

/**
 * `drops` names request options that it throws away. With `readsBody` it consumes each response itself, and ends a step
 * only when the response has ended. `samples` lists what it would publish, and `log` all that it would write.
 */
function unhelpfulRuntime({ drops = [], readsBody = false } = {}) {
  const samples = [];
  const log = [];
  const config = {};
  let busy = false;

  async function step(kind, name, stepConfig, continueFlag, action) {
    if (busy) throw new Error(`the step ${name} overlaps another`);
    if (!/^[\w. -]+$/.test(name)) throw new Error(`illegal step name ${name}`);
    busy = true;
    const error = await action().then(
      () => undefined,
      (thrown) => thrown ?? new Error("failed"),
    );
    busy = false;
    if (error) log.push(`${name} failed: ${error.message}`);
    const settings = { ...config, ...stepConfig };
    samples.push({ kind, name, passed: !error, metric: settings.stepSuccessMetric !== false, settings });
    if (error && !settings[continueFlag]) throw error;
  }

  function exchange({ body, ...given }, callback) {
    const options = Object.fromEntries(Object.entries(given).filter(([key]) => !drops.includes(key)));
    if (config.logRequest !== false) log.push(`request ${options.hostname}${options.path}`);
    return new Promise((resolve, reject) => {
      const request = (options.protocol === "https:" ? https : http).request(options, (response) => {
        const read =
          readsBody &&
          new Promise((ended, failed) =>
            response
              .on("data", () => {})
              .on("end", ended)
              .on("error", failed),
          );
        Promise.all([callback(response), read]).then(resolve, reject);
      });
      request.on("error", () => reject(new Error("request failed")));
      if (body) request.write(body);
      request.end();
    });
  }

  const synthetics = {
    getConfiguration: () => ({
      setConfig: (options) => Object.assign(config, options),
      disableRequestMetrics: () => (config.requestMetrics = false),
      disableAggregatedRequestMetrics: () => (config.aggregatedRequestMetrics = false),
    }),
    executeStep: (name, action, stepConfig) =>
      step("step", name, stepConfig, "continueOnStepFailure", async () => action()),
    executeHttpStep: (name, options, callback, stepConfig) =>
      step("http", name, stepConfig, "continueOnHttpStepFailure", () => exchange(options, callback)),
  };
  const logger = { info: (line) => log.push(line), error: (line) => log.push(line) };
  return { synthetics, logger, samples, log, config };
}

module.exports = { unhelpfulRuntime };
