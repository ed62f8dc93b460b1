import { unique } from "../../model/collections";
import { CONFIG_OPTION, defineCommand } from "../command";
import { approvalFlags, APPROVE_OPTION, Terraform, TERRAFORM_OPERANDS } from "../terraform";

const KEPT = /^data\.|\.perch_history_/;

export const command = defineCommand({
  operands: TERRAFORM_OPERANDS,
  about:
    "Removes the history too, unless protect_history is set. Then the history bucket stays, and the next deploy uses it.",
  options: { ...CONFIG_OPTION, ...APPROVE_OPTION },
  async run(flags, extra) {
    const terraform = await Terraform.prepare(flags.config);
    const given = [...approvalFlags(flags["auto-approve"]), ...extra];
    if (!terraform.loaded.config.protect_history) return void terraform.run("destroy", given);

    const resources = unique(terraform.addresses().map((address) => address.replace(/\[.*/, "")));
    const targets = resources.filter((address) => !KEPT.test(address)).map((address) => `-target=${address}`);
    if (targets.length > 0) terraform.run("destroy", [...targets, ...given]);
    console.log(
      "protect_history is set, so the history bucket has been kept. To remove it, unset that, deploy, and destroy again.",
    );
  },
});
