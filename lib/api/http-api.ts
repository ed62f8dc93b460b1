import { Apigatewayv2Api } from "@cdktf/provider-aws/lib/apigatewayv2-api";
import { Apigatewayv2Integration } from "@cdktf/provider-aws/lib/apigatewayv2-integration";
import { Apigatewayv2Route } from "@cdktf/provider-aws/lib/apigatewayv2-route";
import { Apigatewayv2Stage, type Apigatewayv2StageRouteSettings } from "@cdktf/provider-aws/lib/apigatewayv2-stage";
import { LambdaPermission } from "@cdktf/provider-aws/lib/lambda-permission";
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { Construct } from "constructs";
import type { ApiEnvironment } from "../../model/aws/function-environment";
import { pingFunctionName } from "../../model/aws/names";
import { NodeFunction } from "../aws/node-function";
import { apiFiles } from "../code/bundles";
import type { Context } from "../context";
import type { ApiPurpose } from "./purpose";
import { API_PURPOSES, purposesOf, type PurposeName } from "./purposes";

const TIMEOUT_SECONDS = 15;

/** Both are always set, since the provider sends 0 for one that is left out. */
const limitsOf = ({ throttle }: ApiPurpose): Omit<Apigatewayv2StageRouteSettings, "routeKey"> => ({
  throttlingBurstLimit: throttle.burst,
  throttlingRateLimit: throttle.perSecond,
});

/** One API, with a function, a role and a throttle for each purpose. It has no access log, as paths hold tokens. */
export class HttpApi extends Construct {
  /** Without a path. */
  readonly url: string;
  private readonly api: Apigatewayv2Api;

  constructor(
    scope: Construct,
    id: string,
    private readonly context: Context,
    private readonly history: S3Bucket,
  ) {
    super(scope, id);
    const { config, region, tags } = context;
    this.api = new Apigatewayv2Api(this, "api", { region, name: pingFunctionName(config), protocolType: "HTTP", tags });
    const purposes = purposesOf(config);
    new Apigatewayv2Stage(this, "stage", {
      region,
      apiId: this.api.id,
      name: "$default",
      autoDeploy: true,
      defaultRouteSettings: limitsOf(API_PURPOSES.pings),
      routeSettings: purposes
        .map((name) => API_PURPOSES[name])
        .flatMap((purpose) => Object.values(purpose.routes).map((routeKey) => ({ routeKey, ...limitsOf(purpose) }))),
      tags,
      // API Gateway refuses settings for a route that does not exist yet.
      dependsOn: purposes.flatMap((name) => this.createPurpose(name)),
    });
    this.url = this.api.apiEndpoint;
  }

  private createPurpose(name: PurposeName): Apigatewayv2Route[] {
    const { api, context, history } = this;
    const { config, region, account } = context;
    const purpose = API_PURPOSES[name];
    // Pings keep the addresses that they had as the API's only purpose.
    const scope = name === "pings" ? this : new Construct(this, name);
    const variables = { PERCH_HISTORY_BUCKET: history.bucket } satisfies ApiEnvironment;
    const { lambda } = new NodeFunction(scope, "lambda", context, {
      name: purpose.functionName(config),
      files: apiFiles(name, config),
      statements: purpose.statements(context, history),
      settings: { memorySize: purpose.memoryMb, timeout: TIMEOUT_SECONDS, environment: { variables } },
    });
    const permission = new LambdaPermission(scope, "api-permission", {
      region,
      functionName: lambda.functionName,
      action: "lambda:InvokeFunction",
      principal: "apigateway.amazonaws.com",
      sourceArn: `arn:aws:execute-api:${region}:${account}:${api.id}/*`,
    });
    const integration = new Apigatewayv2Integration(scope, "integration", {
      region,
      apiId: api.id,
      integrationType: "AWS_PROXY",
      integrationMethod: "POST",
      integrationUri: lambda.invokeArn,
      payloadFormatVersion: "2.0",
      dependsOn: [permission],
    });
    const target = `integrations/${integration.id}`;
    return Object.entries(purpose.routes).map(
      ([route, routeKey]) =>
        new Apigatewayv2Route(scope, `route-${route}`, { region, apiId: api.id, routeKey, target }),
    );
  }
}
