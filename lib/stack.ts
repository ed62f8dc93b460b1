import { relative, resolve } from "node:path";
import { AwsProvider } from "@cdktf/provider-aws/lib/provider";
import { App, LocalBackend, S3Backend, TerraformOutput, TerraformStack, Token } from "cdktf";
import type { LoadedConfig } from "../model/config/load";
import { DEFAULT_REGION } from "../model/schema/config";
import { shortHash } from "../model/util/short-hash";
import { synthAdvice } from "./advice";
import { recordConfig } from "./deployed-config";
import { Monitoring } from "./monitoring";
import { literal } from "./terraform/literal";
import { unlockChangedAwsProvider } from "./terraform/lock-file";
import { declareVariables } from "./terraform/variable-guard";

/** The stack that `cdktf deploy` and `perch deploy` make of a config file. */
export class PerchStack extends TerraformStack {
  /** Where synth puts it, and where Terraform runs. */
  readonly folder: string;
  readonly awsProviderVersion: string;

  constructor(app: App, loaded: LoadedConfig) {
    const { config, baseDir, environment, stateFile, terraformValues } = loaded;
    // A config from another folder has a state of its own, so it must not share Terraform's working folder with ours.
    const configFolder = relative(process.cwd(), baseDir);
    const id = configFolder ? `${environment}-${shortHash(configFolder)}` : environment;
    super(app, id);
    this.folder = resolve(app.outdir, "stacks", id);
    const region = config.aws_region ?? DEFAULT_REGION;
    const provider = new AwsProvider(this, "aws", { region });
    this.awsProviderVersion = config.aws_provider_version ?? provider.terraformGeneratorMetadata?.providerVersion ?? "";
    this.addOverride("terraform.required_providers.aws.version", this.awsProviderVersion);
    // The guards on the history bucket use terraform_data, which needs 1.4.
    this.addOverride("terraform.required_version", ">= 1.4");
    declareVariables(this, terraformValues);

    if (config.state_backend) {
      const { bucket, key, dynamodb_table, use_lockfile = !dynamodb_table } = config.state_backend;
      const backend = new S3Backend(this, {
        bucket,
        key: literal(key),
        region: config.state_backend.region ?? region,
        encrypt: true,
        dynamodbTable: dynamodb_table,
      });
      if (use_lockfile) backend.addOverride("use_lockfile", true);
    } else {
      // Relative, so that the project's folder can be moved or copied without Terraform looking for the old one.
      new LocalBackend(this, { path: relative(this.folder, stateFile) });
    }

    const perch = new Monitoring(this, "perch", { ...config, aws_region: region });
    const output = (name: string, value: unknown, description: string): void => {
      if (value === undefined) return;
      // A token, because CDKTF passes a plain list to util.isArray, which prints a deprecation warning on Node 22.
      new TerraformOutput(this, name, { value: Token.asAny(value), description, staticId: true });
    };
    output("status_page_url", perch.url, "The public status page.");
    output("ping_url", perch.pingUrl, 'Where jobs report. "perch push-url NAME" adds the token.');
    output("dashboard_url", perch.consoleUrls.dashboard, "The CloudWatch dashboard.");
    output("alarms_url", perch.consoleUrls.alarms, "The alarms, in the AWS console.");
    output("canary_url", perch.consoleUrls.runs, "The runs, in the AWS console.");
    output("canary_role_arn", perch.role?.arn, "The role that checks run under.");
    output("history_bucket", perch.historyBucket.bucket, "Holds the run records and the history.");
    const records = perch.dnsRecords.map(({ name, type, value }) => `${name} ${type} ${value}`);
    output(
      "dns_records_to_create",
      records.length > 0 ? records : undefined,
      "Create these at your DNS host. Once a new certificate is issued, deploy again to attach the domain.",
    );
    recordConfig(this, loaded);
  }
}

/** Writes the stack under cdktf.out, or wherever the CDKTF command line asks, and returns its folder. */
export function synthesize(loaded: LoadedConfig): string {
  // On stdout, because the CDKTF command line shows anything on stderr as an error.
  for (const advice of synthAdvice(loaded.config)) console.log(`Warning: ${advice}`);
  const app = new App({ stackTraces: false });
  const { folder, awsProviderVersion } = new PerchStack(app, loaded);
  app.synth();
  unlockChangedAwsProvider(folder, awsProviderVersion);
  return folder;
}
