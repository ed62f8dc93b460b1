import { statSync } from "node:fs";
import type { Server } from "node:http";
import { dirname, relative, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../../model/config/config";
import { ConfigError } from "../../model/config/diagnostics/problems";
import { findConfigFiles, hasConfig, loadConfig } from "../../model/config/load";
import type { RunResult } from "../../model/formats/run-record";
import { codeOf, messageOf, UserError } from "../../model/util/errors";
import { plural } from "../../model/util/text";
import { CONFIG_OPTION, defineCommand, numberFlag } from "../command";
import { startDemo } from "../local/demo";
import { DOCKER_OPTION } from "../local/docker-option";
import { planLocally, type LocalPlan } from "../local/local-plan";
import { LocalStack } from "../local/local-stack";
import { claimFolder, DEV_FOLDER } from "../local/manifest";
import { RunScheduler } from "../local/run-scheduler";
import { listenOnLoopback, siteServer } from "../local/site-server";
import { paint } from "../terminal";

const DEFAULT_PORT = 4680;
const WATCH_MS = 300;

async function listen(server: Server, port: number | undefined): Promise<string> {
  return listenOnLoopback(server, port ?? DEFAULT_PORT).catch((error: unknown) => {
    if (port === undefined) return listenOnLoopback(server, 0);
    throw new UserError(`Port ${port} cannot be used (${codeOf(error)}). Give --port another, or 0 for any free one.`);
  });
}

/** Changes when any file of the config does. Polling also sees a file that an editor has replaced. */
function fingerprint(file: string | undefined, { include, variables_file, blueprints, status_page }: Config): string {
  // A new file that an include would match shows as a change of its folder.
  const folders = include.map((path) => dirname(path)).filter((folder) => folder !== process.cwd());
  const others = [include, folders, variables_file, blueprints, status_page.logo ?? []].flat();
  const paths = [...(file ? [file] : findConfigFiles(process.cwd())), ...others];
  return paths.map((path) => `${path} ${statSync(path, { throwIfNoEntry: false })?.ctimeMs}`).join();
}

function summary(results: readonly RunResult[], from = ""): string {
  const withStatus = (status: string): RunResult[] => results.filter((result) => result.status === status);
  const counts = ["up", "degraded", "down", "maintenance"].flatMap((status) =>
    withStatus(status).length > 0 ? `${withStatus(status).length} ${status}` : [],
  );
  const failures = withStatus("down").map((result) => paint("dim", `  ${result.name}: ${result.summary}`));
  const line = counts.join(", ") || "no verdicts";
  return [`${paint("dim", new Date().toLocaleTimeString())} ${from}${line}`, ...failures].join("\n");
}

export const command = defineCommand({
  about:
    "Runs the real canary and status handlers, and reloads when the config changes.\nWith no config it monitors a small built-in demo.",
  options: {
    ...CONFIG_OPTION,
    ...DOCKER_OPTION,
    port: { value: "N", help: `The page's port on 127.0.0.1. ${DEFAULT_PORT}, or any free one if that is taken.` },
    data: { value: "DIR", help: "Where to keep history and the page. A folder under .perch, unless given." },
    interval: {
      value: "SECONDS",
      help: "Stands for canary_interval_minutes, and other intervals scale with it. Without it none is over 60 s.",
    },
    "sample-history": { help: "Begin with 90 days of simulated history." },
    notify: { help: "Really send to the config's notification channels." },
    agents: { help: "Leave the monitors of agents to real ones, and serve those on this port." },
  },
  async run(flags) {
    const [port, interval] = [
      numberFlag("port", flags.port, 0, 65_535),
      numberFlag("interval", flags.interval, 1, 3600),
    ];
    const plan = (config: Config, defaultSeconds: number): LocalPlan =>
      planLocally(config, {
        intervalSeconds: interval ?? defaultSeconds,
        scaled: interval !== undefined,
        notify: flags.notify ?? false,
        agents: flags.agents,
      });
    const load = async (): Promise<LocalPlan> => {
      const { config } = await loadConfig(flags.config);
      for (const warning of config.loadWarnings) console.error(`Warning: ${warning}`);
      return plan(config, 60);
    };
    let deployed = hasConfig(flags.config) ? await load() : plan(await startDemo(), 10);
    let seen = fingerprint(flags.config, deployed.config);

    const folder = resolve(flags.data ?? (flags["sample-history"] ? ".perch/sample" : DEV_FOLDER));
    await claimFolder(folder, { emptied: Boolean(flags["sample-history"]) && !flags.data });
    const dataFlag = `--data ${flags.data ?? relative("", folder)}`;
    const stack = new LocalStack(folder, {
      dockerSocket: flags["docker-socket"],
      onUpload: ({ region, results }) => console.log(summary(results, `${region}: `)),
    });
    if (flags["sample-history"]) await stack.fillWithSample(deployed);
    const server = siteServer(stack.siteFolder, {
      passwordHash: () => deployed.config.status_page.password_hash,
      apiServices: () => stack.apiServices(deployed, url),
    });
    const url = await listen(server, port);
    await stack.deploy(deployed, url);
    console.log(
      `Checking ${plural(deployed.config.monitors.length, "monitor")} from ${deployed.config.source}. Stop with Ctrl-C.\nStatus page: ${paint("bold", url)}\nOther commands act on it with ${dataFlag}`,
    );
    for (const { name } of deployed.status.agents ?? [])
      console.log(`Waiting for the agent "${name}". Its variables: perch agent-token ${name} ${dataFlag}`);
    if (deployed.subscribers) console.log(`Mail to subscribers is not sent. It is written to ${stack.mailer.folder}`);
    if (deployed.config.notifications.length > deployed.status.channels.length)
      console.log("Notification channels are left alone. Add --notify to use them.");

    const scheduler = new RunScheduler(async (shards) => {
      await stack.run(deployed, shards, url).then(
        (results) => console.log(summary(results)),
        (error: unknown) => console.error(messageOf(error)),
      );
    });
    scheduler.start(deployed.runs);
    for (; ; await sleep(WATCH_MS)) {
      try {
        await stack.updateIfDue(deployed, url);
        if (deployed.subscribers) stack.mailer.wake(deployed.subscribers, url);
        const current = fingerprint(flags.config, deployed.config);
        if (current !== seen) {
          seen = current;
          deployed = await load();
          seen = fingerprint(flags.config, deployed.config);
          await stack.deploy(deployed, url);
          console.log(`Reloaded ${deployed.config.source}.`);
          scheduler.start(deployed.runs);
        }
      } catch (error) {
        console.error(messageOf(error));
        if (error instanceof ConfigError) console.error("Carrying on with the last good config.");
      }
    }
  },
});
