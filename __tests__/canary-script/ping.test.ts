import { copyFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { problemsOf } from "../support/config";
import { describeInNamespaces } from "../support/daemons";
import { tempFolder } from "../support/files";
import { PERCH, run } from "../support/processes";
import { findTool } from "../support/tools";

// Two hosts on a link of their own. 10.9.0.2 and fd09::2 answer, 10.9.0.3 ignores pings, and nothing has 10.9.0.4.
const NETWORK = `
mount -t tmpfs tmpfs /run
ip link set lo up
host() {
  ip netns add $1
  ip link add name $1 type veth peer name eth0 netns $1
  ip link set dev $1 master lan up
  ip -n $1 address add $2/24 dev eth0
  ip -n $1 link set dev eth0 up
}
ip link add name lan up type bridge
ip address add 10.9.0.1/24 dev lan
ip address add fd09::1/64 dev lan nodad
host answers 10.9.0.2
ip -n answers address add fd09::2/64 dev eth0 nodad
host ignores 10.9.0.3
ip netns exec ignores sh -c 'echo 1 > /proc/sys/net/ipv4/icmp_echo_ignore_all'
exec "$@"`;

/** `perch check` in that network. `install(path)` puts a ping there, in the only folder of its PATH. */
async function check(monitors, install, { mayPing = true } = {}) {
  const named = Object.entries(monitors).map(([name, keys]) => ({
    name,
    type: "ping",
    location: "home",
    retries: 0,
    ...keys,
  }));
  const cwd = tempFolder({ "terraform.tfvars.json": { agents: ["home"], monitors: named } });
  install(join(cwd, "ping"));
  const words = [
    ...["--mount", "--net", "sh", "-ec", NETWORK, "sh"],
    ...(mayPing ? [] : ["setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw"]),
    ...["env", `PATH=${cwd}`, process.execPath, PERCH, "check", "--json"],
  ];
  const { stdout, stderr } = await run("unshare", words, { cwd, env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  if (!stdout) throw new Error(stderr);
  return Object.fromEntries(JSON.parse(stdout).results.map((result) => [result.name, result]));
}

const result = (status, reason) => ({ status, reason: expect.stringMatching(reason) });

describe.each([
  ["iputils", "ping"],
  ["busybox", "busybox"],
])("%s", (_title, program) => {
  // A copy has none of the original's file capabilities.
  const install = (path) => copyFileSync(findTool(program), path);

  describeInNamespaces([program, "ip"], "in a network of its own", () => {
    test("tells hosts that answer from those that do not", async () => {
      const results = await check(
        {
          answers: { hostname: "10.9.0.2" },
          six: { hostname: "[fd09::2]" },
          named: { hostname: "localhost" },
          ignores: { hostname: "10.9.0.3", timeout_ms: 1500 },
          absent: { hostname: "10.9.0.4", timeout_ms: 1500 },
          unrouted: { hostname: "10.8.0.1" },
          fast: {
            hostname: "127.0.0.1",
            assertions: [{ type: "RESPONSE_TIME", operator: "GREATER_THAN", value: 500 }],
          },
        },
        install,
      );
      expect(results).toMatchObject({
        answers: { status: "up" },
        six: { status: "up" },
        named: { status: "up" },
        ignores: result("down", /timed out after 1500 ms waiting for an echo reply/),
        absent: result("down", /timed out/),
        unrouted: result("down", /cannot be reached: .*Network is unreachable/),
        fast: result("down", /RESPONSE_TIME/),
      });
    });

    test("without permission, no host is down", async () => {
      const monitors = { answers: { hostname: "10.9.0.2" }, unrouted: { hostname: "10.8.0.1" } };
      const unchecked = result("unchecked", /this machine cannot send pings.*ping_group_range/);
      expect(await check(monitors, install, { mayPing: false })).toMatchObject({
        answers: unchecked,
        unrouted: unchecked,
      });
    });
  });
});

describeInNamespaces(["ping", "ip"], "the program", () => {
  const router = { router: { hostname: "10.9.0.2" } };

  test("when there is none, the host is not down", async () =>
    expect((await check(router, () => {})).router).toMatchObject(result("unchecked", /cannot be started: ENOENT/)));

  test("when it needs a capability that is dropped, the host is not down", async () => {
    const results = await check(router, (path) => symlinkSync(findTool("ping"), path), { mayPing: false });
    expect(results.router.status).toBe("unchecked");
  });

  test("gives the latency, which leaves out the time that it takes to start", async () => {
    const slowToStart = `#!/bin/sh\n${findTool("sleep")} 1\nexec ${findTool("ping")} "$@"\n`;
    const install = (path) => writeFileSync(path, slowToStart, { mode: 0o755 });
    const results = await check({ here: { hostname: "127.0.0.1", degraded_after_ms: 900 } }, install);
    expect(results.here.status).toBe("up");
  });
});

test.each([
  ["synthetics", { type: "ping", hostname: "192.0.2.1" }, "a Synthetics canary"],
  ["lambda", { type: "ping", hostname: "192.0.2.1" }, "a plain Lambda"],
  ["synthetics", { type: "docker", container: "web" }, "a Synthetics canary"],
])("under %s, %j is refused with the fix", (runner, keys, label) => {
  expect(problemsOf({ runner, monitors: [{ name: "a", ...keys }] })).toEqual([
    expect.stringContaining(
      `${label} cannot run that check. Add agents = ["home"] to the config, and location = "home"`,
    ),
  ]);
  expect(problemsOf({ runner, agents: ["home"], monitors: [{ name: "a", location: "home", ...keys }] })).toEqual([]);
});
