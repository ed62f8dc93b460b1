import { defineCommand } from "../command";
import { Terraform, TERRAFORM_OPERANDS, TERRAFORM_OPTIONS, terraformFlags } from "../terraform";

const CHANGES_PENDING = 2;

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  about: "Changes nothing. With `-- -detailed-exitcode` it exits with 2 when a deploy would.",
  options: TERRAFORM_OPTIONS,
  async run(flags, operands) {
    const extra = terraformFlags(operands);
    const allowed = extra.includes("-detailed-exitcode") ? [0, CHANGES_PENDING] : [0];
    return (await Terraform.prepare(flags)).run("plan", ["-input=false", ...extra], allowed);
  },
});
