import { CONFIG_OPTION, defineCommand } from "../command";
import { approvalFlags, APPROVE_OPTION, Terraform, TERRAFORM_OPERANDS } from "../terraform";

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  about: "Shares its state with `cdktf deploy`. With --config NAME.tfvars, that file has a state of its own.",
  options: { ...CONFIG_OPTION, ...APPROVE_OPTION },
  async run(flags, extra) {
    const terraform = await Terraform.prepare(flags.config);
    terraform.run("apply", [...approvalFlags(flags["auto-approve"]), ...extra]);
  },
});
