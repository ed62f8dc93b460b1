// Installs Perch outside this checkout in each way that the docs give, and uses it there.
// Usage: node scripts/test-install.js [tarball] [git] [clone]. It needs git and npm's registry.
// Without a word it tries the first two: "clone" installs everything afresh for each command that it tries.
const assert = require("node:assert/strict");
const { execFile, spawn } = require("node:child_process");
const { once } = require("node:events");
const {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} = require("node:fs");
const { createServer } = require("node:http");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { createInterface } = require("node:readline");
const { pathToFileURL } = require("node:url");
const { promisify } = require("node:util");
const { devDependencies } = require("../package.json");

const root = join(__dirname, "..");
const scratch = mkdtempSync(join(tmpdir(), "perch-install-"));
const repository = join(scratch, "repository");

// A user's shell has none of what `npm run` adds, and nothing here may find a real account.
const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS_|TF_VAR_|CANARY_|npm_(?!config_))/.test(name));
const env = { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: "true", CHECKPOINT_DISABLE: "1" };

/** `words` are added as they are, so they may hold spaces. */
function run(cwd, line, ...words) {
  console.log(`  ${line}`);
  const [program, ...rest] = line.split(" ");
  return promisify(execFile)(program, [...rest, ...words], { cwd, env, maxBuffer: Infinity });
}

/** A repository of the working tree as it stands, so that changes are tested before they are committed. */
async function copyWorkingTree() {
  const { stdout } = await run(root, "git ls-files -z --cached --others --exclude-standard");
  for (const path of stdout.split("\0"))
    if (path && existsSync(join(root, path))) cpSync(join(root, path), join(repository, path));
  await run(repository, "git init --quiet");
  await run(repository, "git add --all");
  await run(repository, "git -c user.name=test -c user.email=test@example.com commit --quiet --no-gpg-sign -m test");
}

async function freshClone() {
  const folder = mkdtempSync(join(scratch, "clone-"));
  await run(folder, "git clone --quiet", repository, ".");
  return folder;
}

async function pack(folder) {
  const { stdout } = await run(folder, "npm pack --silent --pack-destination", scratch);
  return join(scratch, stdout.trim().split("\n").at(-1));
}

async function checkIsUp(folder) {
  const { stdout } = await run(folder, "npx --no perch check --json");
  assert.deepEqual(
    JSON.parse(stdout).results.map(({ status }) => status),
    ["up"],
  );
}

function canariesIn(folder, stack) {
  const { resource } = JSON.parse(readFileSync(join(folder, "cdktf.out/stacks", stack, "cdk.tf.json"), "utf8"));
  return Object.values(resource.aws_synthetics_canary).map(({ name }) => name);
}

async function useExample(project) {
  const folder = join(project, "own-stack");
  cpSync(join(root, "examples/own-stack"), folder, { recursive: true });
  const tools = ["typescript", "tsx", "@types/node"].map((name) => `${name}@${devDependencies[name]}`);
  await run(project, "npm install --save-dev", ...tools);
  // Types that had decayed to `any` would pass the example, and fail this.
  writeFileSync(
    join(folder, "mistake.ts"),
    'import type { PerchConfig } from "cdktf-perch";\n// @ts-expect-error\nexport const config: PerchConfig = { monitors: [{ name: "a", type: "ssl", hostname: 1 }] };\n',
  );
  await run(folder, "npx --no -- tsc --noEmit --strict --skipLibCheck --module nodenext main.ts mistake.ts");
  await run(folder, "node --import tsx main.ts");
  assert.deepEqual(canariesIn(folder, "monitoring").sort(), ["back-office", "shop"]);
  await run(folder, "node --input-type=module --eval", 'import { Perch } from "cdktf-perch";');
}

async function useAsPackage(source, url) {
  const project = join(mkdtempSync(join(scratch, "user-")), "my project");
  mkdirSync(project);
  await run(project, "npm init --yes");
  await run(project, "npm install", source);
  await run(project, "npx --no perch init --url", url);
  await checkIsUp(project);
  await run(project, "npx --no perch synth");
  assert.deepEqual(canariesIn(project, "perch"), ["perch"]);
  await useExample(project);
  rmSync(project, { recursive: true });
}

async function servesPage(cwd) {
  console.log("  npm start");
  // In a group of its own, since a signal to npm alone does not reach the server.
  const child = spawn("npm", ["start", "--", "--port", "0"], {
    cwd,
    env,
    detached: true,
    stdio: ["ignore", "pipe", 2],
  });
  const closed = once(child, "close");
  try {
    for await (const line of createInterface(child.stdout)) {
      const page = /^Status page: (\S+)/.exec(line)?.[1];
      if (page) return assert.equal((await fetch(page)).status, 200);
    }
    assert.fail("npm start ended without serving the page.");
  } finally {
    if (child.exitCode === null) process.kill(-child.pid);
    child.stdout.resume();
    await closed;
  }
}

const WAYS = {
  async tarball(url) {
    const folder = await freshClone();
    // Borrowed, to save an install. The way "clone" packs without them.
    symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");
    await useAsPackage(await pack(folder), url);
  },
  git: (url) => useAsPackage(`git+${pathToFileURL(repository)}`, url),
  async clone(url) {
    const runsTests = (folder) => run(folder, "npm test -- __tests__/cli/check.test.ts");
    for (const use of [checkIsUp, servesPage, runsTests, pack]) {
      const folder = await freshClone();
      writeFileSync(join(folder, "terraform.tfvars"), `monitors = [{ name = "home", url = "${url}" }]\n`);
      await use(folder);
      rmSync(folder, { recursive: true });
    }
  },
};

async function main(names) {
  const unknown = names.find((name) => !Object.hasOwn(WAYS, name));
  assert(!unknown, `There is no way "${unknown}". Name any of ${Object.keys(WAYS).join(", ")}.`);
  const server = createServer((_, response) => response.end("ok")).unref();
  await once(server.listen(0, "127.0.0.1"), "listening");
  await copyWorkingTree();
  for (const name of names) {
    console.log(`From a ${name === "git" ? "git URL" : name}:`);
    await WAYS[name](`http://127.0.0.1:${server.address().port}`);
  }
  console.log("Every installation works.");
}

main(process.argv.length > 2 ? process.argv.slice(2) : ["tarball", "git"])
  .catch((error) => {
    console.error([error.message, error.stdout].filter(Boolean).join("\n"));
    process.exitCode = 1;
  })
  .finally(() => rmSync(scratch, { recursive: true, force: true }));
