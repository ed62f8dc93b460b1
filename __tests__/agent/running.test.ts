// The exported file, alone in a folder, against `perch dev --agents`.
import { copyFileSync, readFileSync, statSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { dev } from "../support/dev";
import { tempFolder, writeTree } from "../support/files";
import { eventually, perch, run, start } from "../support/processes";
import { httpServer, listen } from "../support/servers";

const FILE = "perch-agent.cjs";
const exported = tempFolder({ Dockerfile: "FROM my-own-base\n" });
const alone = tempFolder();
let exportOutput;

beforeAll(async () => {
  exportOutput = await perch(["agent", "--export", exported]);
  copyFileSync(join(exported, FILE), join(alone, FILE));
});

/** A link to `url` that can be cut. */
async function linkTo(url) {
  const link = { isCut: false, sockets: [] };
  const server = net.createServer((socket) => {
    if (link.isCut) return socket.destroy();
    const upstream = net.connect(Number(new URL(url).port), "127.0.0.1").on("error", () => socket.destroy());
    link.sockets.push(socket, upstream);
    socket.pipe(upstream).pipe(socket);
  });
  link.url = `http://127.0.0.1:${await listen(server)}`;
  link.cut = () => {
    link.isCut = true;
    for (const socket of link.sockets) socket.destroy();
  };
  return link;
}

async function homelab(moreMonitors = []) {
  const lan = { status: 200 };
  const [wiki, hook] = [await httpServer((_, response) => response.writeHead(lan.status).end()), await httpServer()];
  const monitor = (name, more = {}) => ({ name, url: `${wiki.url}/${name}`, location: "home", retries: 0, ...more });
  const config = {
    agents: ["home"],
    monitors: [monitor("wiki", { headers: { "X-Key": "${AWS_SSM:/lan/key}" } }), ...moreMonitors],
    notifications: [{ type: "webhook", webhook_url: hook.url, signing_secret: "${AWS_SSM:/signing}" }],
  };
  const cwd = tempFolder({ "terraform.tfvars.json": config });
  const stack = await dev(cwd, ["--agents", "--notify", "--data", "data"], { PERCH_SECRET_SIGNING: "s" });
  const command = async (...words) => JSON.parse((await perch([...words, "--data", "data", "--json"], { cwd })).stdout);
  const { url, token } = await command("agent-token", "home");
  const agent = (env = {}, flags = []) =>
    start(process.execPath, [...flags, FILE], {
      cwd: alone,
      env: { PERCH_AGENT_URL: url, PERCH_AGENT_TOKEN: token, PERCH_SECRET_LAN_KEY: "lan-secret", ...env },
    });
  const heard = () =>
    hook.requests
      .flatMap(({ body }) => JSON.parse(body).events)
      .map((each) => `${each.type} ${each.agent ?? each.monitor}`);
  const becomes = (name, status) => eventually(async () => (await stack.states())[name] === status);
  const deploy = (monitors) => writeTree(cwd, { "terraform.tfvars.json": { ...config, monitors } });
  return { ...stack, cwd, lan, wiki, monitor, command, agent, heard, becomes, deploy };
}

const says = ({ output }, text) => eventually(() => output.stdout.includes(text));

test("the export is one small file with no AWS SDK, and keeps a file that its owner has edited", () => {
  expect(exportOutput.stdout).toContain("Wrote perch-agent.cjs, compose.yaml, perch-agent.service to");
  expect(readFileSync(join(exported, "Dockerfile"), "utf8")).toBe("FROM my-own-base\n");
  expect(statSync(join(alone, FILE)).size).toBeLessThan(2_000_000);
  expect(readFileSync(join(alone, FILE), "utf8")).not.toContain("GetSecretValueCommand");
});

test.each([
  [{}, [], "PERCH_AGENT_URL is not set. Run"],
  [
    { PERCH_AGENT_URL: "example.com", PERCH_AGENT_TOKEN: "a" },
    [],
    'PERCH_AGENT_URL is "example.com", which is not a URL',
  ],
  [{ PERCH_AGENT_URL: "http://127.0.0.1", PERCH_AGENT_TOKEN: "a b" }, [], "PERCH_AGENT_TOKEN holds a space"],
  [{}, ["--docker"], "Usage: node perch-agent.cjs"],
])("a bad start says what to do: %j %j", async (env, words, message) => {
  const { code, stderr } = await run(process.execPath, [FILE, ...words], { cwd: alone, env });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("it carries an outage to the page and a webhook, follows a deploy, and stops on a signal", async () => {
  const lab = await homelab();
  expect(await lab.states()).toEqual({ wiki: "unknown" });
  // As Docker's --env-file passes on a quoted value from a file saved on Windows.
  const agent = lab.agent({ PERCH_AGENT_URL: `"${lab.url}/"\r` });
  await lab.becomes("wiki", "operational");
  expect(lab.wiki.requests[0].headers["x-key"]).toBe("lan-secret");

  lab.lan.status = 503;
  await eventually(() => lab.heard().includes("down wiki"));
  const report = await lab.command("status", "wiki");
  expect(report).toMatchObject({
    monitors: [
      { status: "outage", location: "home", latest_failure: { region: "home", trace: [{ hops: [{ status: 503 }] }] } },
    ],
    agents: [{ name: "home", status: "reporting" }],
  });
  lab.lan.status = 200;
  await eventually(() => lab.heard().includes("recovered wiki"));

  lab.deploy([lab.monitor("nas")]);
  await lab.becomes("nas", "operational");
  const { code, stdout } = await agent.stop();
  expect([code, stdout]).toEqual([0, expect.stringMatching(/wiki: down \(HTTP 503.*wiki: up.*Stopped\.\n$/s)]);
  expect(stdout).not.toMatch(/refused|lan-secret/);
});

test("cut off, it is told as one outage, and what it saw meanwhile fills the history and wakes nobody", async () => {
  const lab = await homelab();
  const link = await linkTo(lab.url);
  const agent = lab.agent({ PERCH_AGENT_URL: link.url });
  await lab.becomes("wiki", "operational");
  link.cut();
  await says(agent, "cannot be reached");
  const before = lab.wiki.requests.length;
  lab.lan.status = 503;
  await eventually(() => lab.wiki.requests.length >= before + 3);
  lab.lan.status = 200;
  await says(agent, "wiki: up");
  await eventually(() => lab.heard().includes("down home"));
  await lab.becomes("wiki", "unknown");

  link.isCut = false;
  await lab.becomes("wiki", "operational");
  await eventually(() => lab.heard().length > 1);
  expect(lab.heard()).toEqual(["down home", "recovered home"]);
  expect((await lab.status()).endpoints[0].uptime_24h).toBeLessThan(100);
});

test("it survives a kill, says that its token is in use twice, and that it has been replaced", async () => {
  const lab = await homelab();
  const killed = lab.agent();
  await lab.becomes("wiki", "operational");
  await killed.stop("SIGKILL");
  const older = lab.agent();
  lab.lan.status = 503;
  await lab.becomes("wiki", "outage");
  expect(older.output.stdout).not.toContain("twice");

  const newer = lab.agent();
  await says(older, "This token is in use twice. A newer process reports");
  await says(newer, "This token is in use twice. This process reports");
  await newer.stop();
  await says(older, "the only process with its token again");

  const { token } = await lab.command("agent-token", "home", "--replace");
  await says(older, "refuses PERCH_AGENT_TOKEN");
  expect(await lab.agent().ended).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("refuses PERCH_AGENT_TOKEN"),
  });
  lab.lan.status = 200;
  lab.agent({ PERCH_AGENT_TOKEN: token });
  await lab.becomes("wiki", "operational");
});

test("a clock that is a year fast misdates no run, and blames no certificate", async () => {
  const server = await httpsServer(chainOf(mint({ hosts: ["127.0.0.1"], days: 200 })));
  const lab = await homelab([{ name: "nas", url: server.url, allow_self_signed: true, location: "home" }]);
  const fastClock = tempFolder({ "clock.js": "const { now } = Date; Date.now = () => now() + 365 * 864e5;" });
  const agent = lab.agent({}, ["--require", join(fastClock, "clock.js")]);
  await lab.becomes("wiki", "operational");
  await says(agent, "nas: unchecked (the agent's clock is too wrong");
  expect(agent.output.stdout).toMatch(/clock is 36[45] d.* fast/);
  const { endpoints, last_updated } = await lab.status();
  expect(endpoints.map(({ status }) => status)).toEqual(["operational", "unknown"]);
  expect(Date.parse(last_updated)).toBeLessThan(Date.now() + 60_000);
});

test("without --agents, perch dev and perch check run an agent's monitors themselves", async () => {
  const { url } = await httpServer();
  const monitors = [{ name: "wiki", url, location: "home", interval_seconds: 10 }];
  const cwd = tempFolder({ "terraform.tfvars.json": { agents: ["home"], monitors } });
  expect(await perch(["check"], { cwd })).toMatchObject({ code: 0, stdout: expect.stringContaining("wiki") });
  const stack = await dev(cwd);
  await eventually(async () => (await stack.states()).wiki === "operational");
  expect((await perch(["agent-token", "home", "--data", ".perch/dev"], { cwd })).stderr).toContain(
    "start it with --agents",
  );
});
