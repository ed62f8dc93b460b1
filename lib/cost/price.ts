import type { Config } from "../../model/config/config";
import type { Price } from "../../model/util/price";
import { billFor } from "./bill";
import { usageOf } from "./usage";

export function monthlyPriceOf(config: Config): Price {
  return billFor(usageOf(config)).total;
}
