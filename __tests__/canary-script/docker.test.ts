// Against a stand-in for the Docker Engine API, on a socket of the test's own.
import { createServer } from "node:http";
import { join } from "node:path";
import { atEnd } from "../support/cleanup";
import { problemsOf } from "../support/config";
import { dev } from "../support/dev";
import { tempFolder } from "../support/files";
import { eventually, PERCH, perch, start } from "../support/processes";

const RUNNING = { Status: "running", Running: true, ExitCode: 0 };
const CONTAINERS = {
  web: RUNNING,
  healthy: { ...RUNNING, Health: { Status: "healthy" } },
  starting: { ...RUNNING, Health: { Status: "starting" } },
  crashing: { ...RUNNING, Health: { Status: "starting" } },
  unhealthy: { ...RUNNING, Health: { Status: "unhealthy", Log: [{ Output: "password=hunter2" }] } },
  paused: { ...RUNNING, Status: "paused", Health: { Status: "healthy" } },
  looping: { ...RUNNING, Status: "restarting", ExitCode: 1 },
  killed: { Status: "exited", Running: false, ExitCode: 137, OOMKilled: true },
};
const WEB_ID = "db0123456789".padEnd(64, "a");

function likeDocker({ url }, response) {
  if (url === "/_ping") return response.setHeader("Api-Version", "1.52").end("OK");
  const [, wanted] = /^\/v1\.52\/containers\/([^/]+)\/json$/.exec(url) ?? [];
  if (!wanted) return response.writeHead(400).end('{"message": "client version is too old"}');
  const name = WEB_ID.startsWith(wanted) ? "web" : wanted;
  if (!CONTAINERS[name]) return response.writeHead(404).end('{"message": "No such container"}');
  const Id = name === "web" ? WEB_ID : "f".repeat(64);
  response.end(
    JSON.stringify({
      Id,
      Name: `/${name}`,
      State: CONTAINERS[name],
      RestartCount: ["crashing", "healthy"].includes(name) ? 3 : 0,
      Config: { Env: ["PASSWORD=hunter2"] },
    }),
  );
}

async function socketOf(respond) {
  const [server, path] = [createServer(respond), join(tempFolder(), "engine.sock")];
  await new Promise((resolve) => server.listen(path, resolve));
  atEnd(() => server.close().closeAllConnections());
  return path;
}

async function check(containers, socket, keys = {}) {
  const monitors = containers.map((container, index) => ({
    name: `m${index}`,
    type: "docker",
    container,
    location: "home",
    retries: 0,
    ...keys,
  }));
  const cwd = tempFolder({ "terraform.tfvars.json": { agents: ["home"], monitors } });
  const { stdout } = await perch(["check", "--json", ...(socket ? ["--docker-socket", socket] : [])], { cwd });
  expect(stdout).not.toContain("hunter2");
  return JSON.parse(stdout).results.map(({ status, reason }) => `${status}: ${reason}`);
}

test("a container is up only while it runs and is not unhealthy", async () => {
  const cases = {
    web: "up",
    "/web": "up",
    [WEB_ID.slice(0, 12)]: "up",
    healthy: "up",
    starting: "unknown",
    crashing: "down: the container has restarted, and is not healthy yet",
    unhealthy: "down: the container is unhealthy",
    paused: "down: the container is paused",
    looping: "down: the container is restarting: exit code 1",
    killed: "down: the container has exited: exit code 137, out of memory",
    gone: "down: there is no such container",
    // Docker answers with web, whose id starts so.
    db: "down: there is no such container",
  };
  expect(await check(Object.keys(cases), await socketOf(likeDocker))).toEqual(
    Object.values(cases).map((start) => expect.stringMatching(`^${start}`)),
  );
});

test("perch dev takes the socket too", async () => {
  const monitors = ["web", "paused"].map((name) => ({
    name,
    type: "docker",
    container: name,
    location: "home",
    retries: 0,
  }));
  const cwd = tempFolder({ "terraform.tfvars.json": { agents: ["home"], monitors } });
  const { states, stop } = await dev(cwd, ["--docker-socket", await socketOf(likeDocker)]);
  await eventually(async () => (await states()).paused === "outage");
  expect((await states()).web).toBe("operational");
  await stop();
});

test("and so does the agent", async () => {
  const monitors = [{ name: "web", type: "docker", container: "web", location: "home" }];
  const cwd = tempFolder({ "terraform.tfvars.json": { agents: ["home"], monitors } });
  const { states, output } = await dev(cwd, ["--agents", "--data", "data"]);
  const { url, token } = JSON.parse((await perch(["agent-token", "home", "--data", "data", "--json"], { cwd })).stdout);
  const env = { PERCH_AGENT_URL: url, PERCH_AGENT_TOKEN: token };
  expect(await states()).toEqual({ web: "unknown" });
  start(process.execPath, [PERCH, "agent", "--docker-socket", await socketOf(likeDocker)], { env });
  await eventually(async () => (await states()).web === "operational");
  await eventually(() => /home: 1 up/.test(output.stdout));
});

const afterPing = (respond) => (request, response) =>
  request.url === "/_ping" ? likeDocker(request, response) : respond(response);

test.each([
  ["no socket is given", () => undefined, "--docker-socket"],
  ["the socket is not there", () => join(tempFolder(), "engine.sock"), "ENOENT"],
  ["it is another program's", () => socketOf((_request, response) => response.writeHead(404).end()), "404 for /_ping"],
  ["a proxy forbids the call", () => socketOf(afterPing((response) => response.writeHead(403).end())), "HTTP 403"],
  ["the answer is not a container", () => socketOf(afterPing((response) => response.end("hunter2"))), "State.Status"],
  ["Docker hangs up", () => socketOf(afterPing((response) => response.destroy())), "ECONNRESET"],
  ["Docker hangs", () => socketOf(() => {}), "does not answer in time"],
])("when %s, the container is not down", async (_title, socket, reason) =>
  expect(await check(["web"], await socket(), { timeout_ms: 2000 })).toEqual([
    expect.stringMatching(`^unchecked: .*${reason}`),
  ]),
);

test.each(["../images", "web/stop", "web?x", ""])("the container %j is refused", (container) =>
  expect(
    problemsOf({ agents: ["home"], monitors: [{ name: "a", type: "docker", location: "home", container }] }),
  ).toEqual([expect.stringContaining("give the container's name or id")]),
);
