import { TerraformStack } from "cdktf";
import type { Construct } from "constructs";
import type { Config } from "../model/config/config";
import { ConfigError } from "../model/config/problems";
import { validateConfig } from "../model/config/validate";
import type { PerchConfig } from "../model/schema/config";
import { Monitoring } from "./monitoring";

function configFor(scope: Construct, id: string, props: PerchConfig): Config {
  const source = `Perch "${id}"`;
  const project_name =
    props.project_name ??
    id
      .toLowerCase()
      .replace(/[^a-z0-9_-]+/g, "-")
      .slice(0, 32);
  const config = validateConfig({ ...props, project_name }, { source, baseDir: process.cwd() });

  const problems: string[] = [];
  if (config.state_backend)
    problems.push(`${source}: state_backend has no effect on a construct. Give your own stack an S3Backend.`);
  if (config.regions && !config.aws_region)
    problems.push(`${source}: aws_region is missing; with regions, say which one holds the history and the page.`);
  const clashes = (other: unknown): boolean =>
    other instanceof Monitoring &&
    other.config.project_name === config.project_name &&
    other.config.aws_region === config.aws_region;
  if (TerraformStack.of(scope).node.findAll().some(clashes)) {
    problems.push(
      `${source}: project_name is "${config.project_name}"; another Perch in this stack has it. Give each its own.`,
    );
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return config;
}

/**
 * Uptime monitoring and a status page, inside a stack of your own that has an AwsProvider.
 *
 * The props are the keys of terraform.tfvars. `project_name` defaults to the id, `aws_region` to the provider's region,
 * and paths start from the current folder. A mistake throws a ConfigError that lists every problem.
 */
export class Perch extends Monitoring {
  constructor(scope: Construct, id: string, props: PerchConfig) {
    super(scope, id, configFor(scope, id, props));
  }
}
