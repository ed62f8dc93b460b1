import { loadConfig } from "../../model/config/load";
import { labelOf } from "../../model/config/read-file";
import { CONFIG_OPTION, defineCommand } from "../command";

export const command = defineCommand({
  about: "Needs no network and no credentials. Run terraform or tofu in the folder that it names.",
  options: CONFIG_OPTION,
  async run(flags) {
    const loaded = await loadConfig(flags.config);
    const { synthesize } = await import("../../lib/stack");
    console.log(`Wrote ${labelOf(synthesize(loaded))}`);
  },
});
