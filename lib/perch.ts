import { Annotations, TerraformStack, Token } from "cdktf";
import type { Construct } from "constructs";
import type { Config } from "../model/config/config";
import { ConfigError, Place } from "../model/config/diagnostics/problems";
import { validateConfig } from "../model/config/validate";
import { checkingRegionsOf } from "../model/planning/placement";
import { planRuns } from "../model/planning/run-plan";
import type { PerchConfig } from "../model/schema/config";
import { mapStrings } from "../model/util/collections";
import { synthAdvice } from "./advice";
import { defaultProviderOf } from "./context";
import { Monitoring } from "./monitoring";

function projectNameOf(id: string): string {
  const name = id.toLowerCase().replace(/[^a-z0-9_-]+/g, "-");
  return name.replace(/^[_-]+/, "").slice(0, 32);
}

/** Terraform does not resolve tokens inside a zip, so a monitor would check the token's placeholder text. */
function refuseTokens(source: string, props: PerchConfig): void {
  const place = new Place([], source);
  mapStrings(props, (text, path) => {
    if (Token.isUnresolved(text) || Token.isUnresolved([text]))
      place.report("only Terraform knows this value, and Perch needs it at synth. Give the value itself.", path);
    return text;
  });
  if (place.problems.length > 0) throw new ConfigError(place.problems);
}

/** Undefined when only Terraform will know it. */
function regionOfProvider(stack: TerraformStack): string | undefined {
  const region = defaultProviderOf(stack)?.region;
  return Token.isUnresolved(region) ? undefined : region;
}

/** The names that a config uses in AWS, once for each region. */
function awsNamesOf(config: Config): { name: string; region: string | undefined }[] {
  const { project_name, aws_region: home, scriptedCanaries } = config;
  const regions = checkingRegionsOf(config, home);
  const canary = (name: string): string => `a canary is named "${name}"`;
  return [
    ...[home, ...regions].map((region) => ({ name: `project_name is "${project_name}"`, region })),
    ...planRuns(config).flatMap((plan) => regions.map((region) => ({ name: canary(plan.canary), region }))),
    ...scriptedCanaries.map(({ name }) => ({ name: canary(name), region: home })),
  ];
}

/** Terraform would not notice a clash: AWS silently reuses a topic or overwrites an alarm whose name is taken. */
function findClash(stack: TerraformStack, config: Config): string | undefined {
  const others = stack.node.findAll().filter((construct) => construct instanceof Monitoring);
  const taken = new Set(others.flatMap((other) => awsNamesOf(other.config)).map((entry) => JSON.stringify(entry)));
  return awsNamesOf(config).find((entry) => taken.has(JSON.stringify(entry)))?.name;
}

function configFor(scope: Construct, id: string, props: PerchConfig): Config {
  const [source, stack] = [`Perch "${id}"`, TerraformStack.of(scope)];
  refuseTokens(source, props);
  const { project_name = projectNameOf(id), aws_region = regionOfProvider(stack) } = props;
  const config = validateConfig({ ...props, project_name, aws_region }, { source, baseDir: process.cwd() });

  const problems: string[] = [];
  if (config.state_backend)
    problems.push(`${source}: state_backend has no effect on a construct. Give your own stack an S3Backend.`);
  if (config.aws_provider_version)
    problems.push(`${source}: aws_provider_version has no effect on a construct. Your own stack chooses its provider.`);
  if (config.regions && !config.aws_region)
    problems.push(`${source}: aws_region is missing; with regions, say which one holds the history and the page.`);
  const clash = findClash(stack, config);
  if (clash) problems.push(`${source}: ${clash}; another Perch in this stack has that name. Give each its own.`);
  if (problems.length > 0) throw new ConfigError(problems);
  return config;
}

/**
 * Uptime monitoring and a status page, inside a stack of your own that has an AwsProvider.
 *
 * The props are the keys of terraform.tfvars, as plain values and not tokens. `project_name` defaults to the id,
 * `aws_region` to the provider's region, and paths start from the current folder. A mistake throws a ConfigError that
 * lists every problem.
 */
export class Perch extends Monitoring {
  constructor(scope: Construct, id: string, props: PerchConfig) {
    super(scope, id, configFor(scope, id, props));
    for (const advice of synthAdvice(this.config)) Annotations.of(this).addWarning(advice);
  }
}
