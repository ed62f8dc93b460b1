import { website } from "../support/config";
import { job } from "../support/jobs";
import { synth } from "../support/stack";

const RELEASED = [
  "aws_apigatewayv2_api.perch_ping_api_A0AA1BF9",
  "aws_apigatewayv2_integration.perch_ping_integration_87D60D86",
  "aws_apigatewayv2_route.perch_ping_route-healthchecks_04419765",
  "aws_apigatewayv2_route.perch_ping_route-kuma_600AF9B5",
  "aws_apigatewayv2_stage.perch_ping_stage_D28940E9",
  "aws_cloudwatch_log_group.perch_ping_lambda_logs_035B2366",
  "aws_iam_role.perch_ping_lambda_role_ED914FFB",
  "aws_iam_role_policy.perch_ping_lambda_role_policy_06CA0546",
  "aws_lambda_function.perch_ping_lambda_function_BD2DCA74",
  "aws_lambda_permission.perch_ping_api-permission_494508DD",
];

test("there is no API until a feature needs it", async () => {
  expect((await synth({ monitors: [website("home")] })).all("aws_apigatewayv2_api")).toEqual([]);
});

test("pings keep their released addresses, and each route has a throttle that waits for it", async () => {
  const { json, all } = await synth({ monitors: [job("backup")] });
  const addresses = Object.entries(json.resource).flatMap(([type, resources]) =>
    Object.keys(resources).map((id) => `${type}.${id}`),
  );
  expect(addresses).toEqual(expect.arrayContaining(RELEASED));
  const routes = ["ANY /api/push/{proxy+}", "ANY /ping/{proxy+}", "ANY /{proxy+}"];
  expect(
    all("aws_apigatewayv2_route")
      .map(({ route_key }) => route_key)
      .sort(),
  ).toEqual(routes);
  const [{ route_settings, depends_on }] = all("aws_apigatewayv2_stage");
  expect(route_settings).toEqual(
    expect.arrayContaining(
      routes.map((route_key) => ({ route_key, throttling_burst_limit: 6, throttling_rate_limit: 10 })),
    ),
  );
  expect(depends_on).toEqual(
    expect.arrayContaining(addresses.filter((each) => each.startsWith("aws_apigatewayv2_route."))),
  );
});
