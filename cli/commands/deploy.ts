import type { Config } from "../../model/config/config";
import { stopsByItself } from "../../model/config/resolve/scripts";
import { sendUnsentCode, type FunctionState } from "../aws/unsent-code";
import { defineCommand } from "../command";
import {
  approvalFlags,
  APPROVE_OPTION,
  Terraform,
  TERRAFORM_OPERANDS,
  TERRAFORM_OPTIONS,
  terraformFlags,
  type Attributes,
  type StateResource,
} from "../terraform";

function instancesOf(resources: StateResource[], wanted: string): { address: string; attributes: Attributes }[] {
  return resources
    .filter(({ type }) => type === wanted)
    .flatMap(({ type, name, instances }) =>
      instances.map(({ attributes }) => ({ address: `${type}.${name}`, attributes })),
    );
}

/** The provider starts or stops a canary only when start_canary changes, so a deploy can leave one in the wrong state. */
function warnOfCanariesInWrongState({ scriptedCanaries }: Config, resources: StateResource[]): void {
  const selfStopping = scriptedCanaries.filter(stopsByItself);
  for (const { address, attributes } of instancesOf(resources, "aws_synthetics_canary")) {
    const { name, region, status, start_canary: wanted } = attributes;
    if (selfStopping.some((script) => script.name === name)) continue;
    if (wanted && ["STOPPED", "READY", "ERROR"].includes(String(status)))
      console.error(
        `${name} (${region}) is ${status}, and a deploy does not start it. Run "perch start ${name}".\n` +
          // AWS never gives a canary's variables back, so no plan can tell that they were not sent.
          `If a deploy that changed its environment variables failed, it may have the old ones. Then run "perch deploy -- -replace=${address}" instead.`,
      );
    if (!wanted && status === "RUNNING")
      console.error(
        `${name} (${region}) is running with its alarm silenced. Run "perch stop ${name}", or remove start = false.`,
      );
  }
}

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  about: "Shares its state with `cdktf deploy`. With --config NAME.tfvars, that file has a state of its own.",
  options: { ...TERRAFORM_OPTIONS, ...APPROVE_OPTION },
  async run(flags, operands) {
    const extra = terraformFlags(operands);
    const approval = approvalFlags(flags["auto-approve"]);
    const terraform = await Terraform.prepare(flags);
    terraform.run("apply", [...approval, ...extra]);
    const resources = terraform.resources();
    warnOfCanariesInWrongState(terraform.loaded.config, resources);
    for (const { attributes } of instancesOf(resources, "aws_lambda_function"))
      await sendUnsentCode(terraform.folder, attributes as FunctionState);
  },
});
