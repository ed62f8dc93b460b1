import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import type { Config } from "../../model/config/config";
import type { Statement } from "../aws/policies";
import type { Context } from "../context";

/** One thing that the HTTP API is for. Commands load these too, so a purpose imports only CDKTF's types. */
export interface ApiPurpose {
  isNeeded(config: Config): boolean;
  functionName(config: Config): string;
  /** Route keys, such as "POST /runs/{proxy+}", by a name that is part of the route's Terraform address. */
  routes: Record<string, string>;
  /** For each of its routes. Keep the burst well under the ten concurrent executions of a new account. */
  throttle: { burst: number; perSecond: number };
  memoryMb: number;
  /** What its handler needs of the config. It travels in the zip as plan.json. */
  plan?(config: Config): unknown;
  /** All that its role allows, beside writing logs. */
  statements(context: Context, history: S3Bucket): Statement[];
}
