import type { Config } from "../../model/config/config";
import { billFor, type Amounts } from "./bill";
import { usageOf } from "./usage";

export function monthlyPriceOf(config: Config): Amounts {
  return billFor(usageOf(config)).total;
}
