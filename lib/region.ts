import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { SnsTopic } from "@cdktf/provider-aws/lib/sns-topic";
import type { SyntheticsCanary } from "@cdktf/provider-aws/lib/synthetics-canary";
import type { ITerraformDependable } from "cdktf";
import { Construct } from "constructs";
import { topicName } from "../model/aws/names";
import type { ScriptedCanary } from "../model/config/resolve/scripts";
import { alarmsOfKind, type PlannedAlarm } from "../model/planning/alarm-plan";
import { checkingRegionsOf } from "../model/planning/placement";
import type { RunPlan } from "../model/planning/run-plan";
import { createHeartbeatAlarm, createScriptAlarm, createStepAlarms, type AlarmLinks } from "./alerting/alarms";
import { subscribeByEmail } from "./alerting/email-topics";
import type { FunctionRole } from "./aws/function-role";
import { canaryBucket } from "./checking/canary-bucket";
import { createRoleAlone } from "./checking/check-role";
import { createRunner, type Runner } from "./checking/runner";
import { createScriptedCanary } from "./checking/scripted-canary";
import type { Context } from "./context";

export interface RegionProps extends Omit<AlarmLinks, "topicArn"> {
  plans: readonly RunPlan[];
  scripts: readonly ScriptedCanary[];
  /** Those of every region. */
  alarms: readonly PlannedAlarm[];
  history: S3Bucket;
  /** The CloudFront distribution. */
  page: ITerraformDependable;
}

/** What runs in one region: its canaries, their alarms, and the topic that those notify. */
export class Region extends Construct {
  readonly topic: SnsTopic;
  /** The first shard's role. */
  readonly role: FunctionRole | undefined;
  readonly runners: Runner[] = [];
  readonly scriptedCanaries: SyntheticsCanary[] = [];

  constructor(
    scope: Construct,
    id: string,
    readonly context: Context,
    { plans, scripts, alarms, history, page, ...urls }: RegionProps,
  ) {
    super(scope, id);
    const { config, region, tags } = context;
    // Not encrypted: CloudWatch cannot publish to a topic under AWS's own key, and says nothing when it fails.
    this.topic = new SnsTopic(this, "topic", { region, name: topicName(config), tags });
    const links = { ...urls, topicArn: this.topic.arn };
    let sharedBucket: S3Bucket | undefined;
    const bucket = (): S3Bucket => (sharedBucket ??= canaryBucket(this, context));

    const planned = alarms.filter((alarm) => alarm.region === region);
    // Terraform cannot wait for a canary's first run. It can wait for CloudFront, which takes longer on a first deploy.
    const afterFirstRun = (canary: ITerraformDependable): ITerraformDependable[] => [canary, page];
    const borrowers = plans.filter((plan) => plan.borrowsRole);
    const checksHere = config.monitors.length > 0 && checkingRegionsOf(config, context.homeRegion).includes(region);
    if (checksHere && borrowers.length === plans.length)
      this.role = createRoleAlone(new Construct(this, "shard-0"), context, borrowers, history);
    for (const plan of plans) {
      const shard = new Construct(this, plan.id);
      const sharing = plan.borrowsRole
        ? { sharedRole: this.role, sharedWith: [] }
        : { sharedWith: this.role ? [] : borrowers };
      const runner = createRunner(shard, context, { plan, history, bucket, ...sharing });
      this.role ??= runner.role;
      this.runners.push(runner);
      const alarm = alarmsOfKind(planned, "heartbeat").find(({ run }) => run === plan);
      const firstReport = runner.reported ? [runner.reported] : afterFirstRun(runner.started);
      if (alarm) createHeartbeatAlarm(shard, context, alarm, links, firstReport);
    }
    const started = this.runners.map((runner) => runner.started);
    const stepAlarms = createStepAlarms(this, context, alarmsOfKind(planned, "step"), links, started);
    for (const script of scripts) {
      const scriptScope = new Construct(this, `script-${script.name}`);
      const { canary } = createScriptedCanary(scriptScope, context, script, bucket());
      this.scriptedCanaries.push(canary);
      const alarm = alarmsOfKind(planned, "script").find((each) => each.script === script);
      if (alarm)
        createScriptAlarm(scriptScope, context, alarm, links, { firstReport: afterFirstRun(canary), stepAlarms });
    }
    // A new alarm sends an OK. Subscribing after the step alarms exist spares people most of those mails.
    subscribeByEmail(this, this.topic, config.alert_email, { region, dependsOn: stepAlarms && [stepAlarms] });
  }
}
