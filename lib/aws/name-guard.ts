// Some of AWS's create calls take over whatever already has the name. A second config with the same project_name would
// then own the first one's topic and alarms, and its destroy would delete them. So those calls wait for one that fails
// when the name is taken: making the status Lambda's log group.
import { CloudwatchLogGroup } from "@cdktf/provider-aws/lib/cloudwatch-log-group";
import { TerraformResource } from "cdktf";
import type { Construct } from "constructs";
import { logGroupOf, statusFunctionName } from "../../model/aws/names";
import { unique } from "../../model/util/collections";
import type { Context } from "../context";
import { addressOf } from "../terraform/address";

const ADOPTING_TYPES = [
  "aws_sns_topic",
  "aws_cloudwatch_metric_alarm",
  "aws_cloudwatch_dashboard",
  "aws_cloudwatch_event_rule",
  "aws_route53_record",
];

/** Makes everything under `scope` that could take over another's resource wait for `guard`. */
export function guardNames(scope: Construct, guard: TerraformResource): void {
  for (const resource of scope.node.findAll().filter(TerraformResource.isTerraformResource)) {
    if (ADOPTING_TYPES.includes(resource.terraformResourceType))
      resource.dependsOn = unique([...(resource.dependsOn ?? []), addressOf(guard)]);
  }
}

/** The status Lambda runs only in the home region. Elsewhere, an empty log group of that name stands in for its own. */
export function createNameGuard(scope: Construct, { config, region, tags }: Context): TerraformResource {
  const name = logGroupOf(statusFunctionName(config));
  return new CloudwatchLogGroup(scope, "name-guard", { region, name, retentionInDays: 1, tags });
}
