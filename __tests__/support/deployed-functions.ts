import { join } from "node:path";
import { awsProxy } from "./aws-proxy";
import { runBundle } from "./processes";

/** The functions of a rehearsed stack, run on moto. `calls` and `logs` gather what they all asked of AWS and printed. */
export function deployedFunctions(stack, moto) {
  const [calls, logs] = [[], []];

  /** Unpacks what was deployed under this name, and gives the means to call it as AWS would. */
  async function named(name) {
    const resource = stack
      .resources()
      .find(({ values, upload }) => upload && (values.function_name ?? values.name) === name);
    const { values } = resource;
    const file = join(await stack.unzip(resource), values.function_name ? "index.js" : "nodejs/node_modules/index.js");
    const variables = values.environment?.[0].variables ?? values.run_config[0].environment_variables;
    const role = values.role ?? values.execution_role_arn;
    async function call(event = undefined) {
      const proxy = await awsProxy(moto);
      const outcome = await runBundle(file, { ...moto.env, ...proxy.env, ...variables }, { event });
      calls.push(...proxy.calls.map((made) => ({ ...made, role })));
      logs.push(outcome.output);
      return { ...outcome, calls: proxy.calls };
    }
    return { call, role, variables };
  }
  return { named, calls, logs };
}
