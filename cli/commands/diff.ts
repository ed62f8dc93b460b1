import { CONFIG_OPTION, defineCommand } from "../command";
import { Terraform, TERRAFORM_OPERANDS } from "../terraform";

const CHANGES_PENDING = 2;

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  options: CONFIG_OPTION,
  async run(flags, extra) {
    return (await Terraform.prepare(flags.config)).run(
      "plan",
      ["-input=false", ...extra],
      extra.includes("-detailed-exitcode") ? [0, CHANGES_PENDING] : [0],
    );
  },
});
