import { lambdaHandler } from "../../api-lambda/gateway";

process.env.PERCH_HISTORY_BUCKET = "history";

test("a purpose gets the method, the headers and the bytes of API Gateway's event", async () => {
  const request = await lambdaHandler(async (given) => given)({
    rawPath: "/ping/a%20b",
    rawQueryString: "rid=1",
    headers: { "user-agent": "Slackbot" },
    requestContext: { http: { method: "PUT" } },
    body: "/wA=",
    isBase64Encoded: true,
  });
  expect(request).toMatchObject({ method: "PUT", path: "/ping/a%20b", headers: { "user-agent": "Slackbot" } });
  expect([request.query.get("rid"), [...request.body]]).toEqual(["1", [255, 0]]);
});

test("a secret is kept for a minute, and no longer", async () => {
  const read = lambdaHandler((_request, { readSecret }) => readSecret("AWS_SSM:own"));
  const clock = jest.spyOn(performance, "now");
  const readAt = (ms, value) => {
    clock.mockReturnValue(ms);
    process.env.PERCH_SECRET_OWN = value;
    return read({ rawPath: "/" });
  };
  expect([await readAt(0, "old"), await readAt(59_000, "new"), await readAt(60_000, "new")]).toEqual([
    "old",
    "old",
    "new",
  ]);
  clock.mockRestore();
});
