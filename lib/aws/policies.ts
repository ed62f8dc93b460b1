import { parseSecretReference, secretReferencesOf } from "../../model/monitors/references";
import { unique } from "../../model/util/collections";
import type { Context } from "../context";

export interface Statement {
  Sid?: string;
  Effect: "Allow" | "Deny";
  Principal?: "*" | Record<string, string>;
  Action: string[];
  Resource?: string[];
  Condition?: Record<string, Record<string, string | string[]>>;
}

export function allow(Action: string[], Resource: string[], Condition?: Statement["Condition"]): Statement {
  return { Effect: "Allow", Action, Resource, Condition };
}

/** A statement with no resources grants nothing, and is left out. */
export function policyDocument(statements: readonly Statement[]): string {
  return JSON.stringify({
    Version: "2012-10-17",
    Statement: statements.filter(({ Resource }) => Resource?.length !== 0),
  });
}

/** S3 answers 403 for a missing key, as for a forbidden one, unless the caller may list the bucket. */
export function seeMissingKeys(...bucketArns: string[]): Statement {
  return allow(["s3:ListBucket"], bucketArns);
}

export function publishMetrics(namespace: string): Statement {
  return allow(["cloudwatch:PutMetricData"], ["*"], { StringEquals: { "cloudwatch:namespace": namespace } });
}

/** What Lambda needs for tracing and for a VPC. None of these actions can be narrowed to a resource. */
export function executionStatements({ tracing, vpc }: { tracing?: boolean; vpc?: unknown }): Statement[] {
  const network = [
    "CreateNetworkInterface",
    "DescribeNetworkInterfaces",
    "DeleteNetworkInterface",
    "DescribeSubnets",
    "AssignPrivateIpAddresses",
    "UnassignPrivateIpAddresses",
  ];
  return [
    allow(["xray:PutTraceSegments"], tracing ? ["*"] : []),
    allow(
      network.map((action) => `ec2:${action}`),
      vpc ? ["*"] : [],
    ),
  ];
}

/** Allows reading the secrets that these monitors or channels refer to, and no others. */
export function secretStatements(
  owners: readonly unknown[],
  { homeRegion, account }: Pick<Context, "homeRegion" | "account">,
): Statement[] {
  const secrets = unique(owners.flatMap(secretReferencesOf)).flatMap(
    (reference) => parseSecretReference(reference) ?? [],
  );
  const arns = (store: string, arnOf: (id: string) => string): string[] =>
    unique(secrets.filter((secret) => secret.store === store).map(({ id }) => arnOf(id))).sort();
  // Secrets Manager ends a secret's ARN with six random characters.
  const secretArn = (id: string): string => {
    if (!id.startsWith("arn:")) return `arn:aws:secretsmanager:${homeRegion}:${account}:secret:${id}-??????`;
    return /-[a-zA-Z0-9]{6}$/.test(id) ? id : `${id}-??????`;
  };
  const parameterArn = (id: string): string =>
    id.startsWith("arn:") ? id : `arn:aws:ssm:${homeRegion}:${account}:parameter/${id.replace(/^\//, "")}`;
  return [
    allow(["secretsmanager:GetSecretValue"], arns("AWS_SECRET", secretArn)),
    allow(["ssm:GetParameter"], arns("AWS_SSM", parameterArn)),
  ];
}
