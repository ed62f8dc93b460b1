// moto runs functions in Docker. This runs the uploaded zip with this machine's Node, against the same mock account.
import { execFile } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { ask, forward } from "./moto.mjs";
import { folder } from "./settings.mjs";

const RUNTIME = fileURLToPath(new URL("function-runtime.js", import.meta.url));
const run = promisify(execFile);
const stemOf = ({ region, input }) => `${folder}/${region}.${input.FunctionName.split(":").pop()}`;

async function keepingZip(call) {
  const answer = await forward(call);
  if (answer.status < 300) writeFileSync(`${stemOf(call)}.zip`, (call.input.Code ?? call.input).ZipFile, "base64");
  return answer;
}

export const lambda = {
  CreateFunction: keepingZip,
  UpdateFunctionCode: keepingZip,
  async Invoke(call) {
    const found = await ask(
      "lambda",
      call.region,
      "GET",
      `/2015-03-31/functions/${call.input.FunctionName}/configuration`,
    );
    if (found.status !== 200) return found;
    const { Handler, Timeout, Environment } = JSON.parse(found.body);
    const cwd = stemOf(call);
    rmSync(cwd, { recursive: true, force: true });
    await run("python3", ["-m", "zipfile", "-e", `${cwd}.zip`, cwd]);
    const env = { ...process.env, ...Environment?.Variables, AWS_REGION: call.region, AWS_ACCESS_KEY_ID: "function" };
    const result = await run(process.execPath, [RUNTIME, Handler, `${call.body}` || "{}", Timeout], {
      cwd,
      env,
      timeout: Timeout * 1000,
    }).catch((error) => error);
    if (!(result instanceof Error))
      return { status: 200, headers: { "x-amz-executed-version": "$LATEST" }, body: "null" };
    return {
      status: 200,
      headers: { "x-amz-function-error": "Unhandled" },
      body: JSON.stringify({ errorMessage: result.stderr.slice(-600) }),
    };
  },
};
