// Builds the command line once, and keeps every test and child process away from real accounts and hosts.
const { createServer } = require("node:http");
const { join } = require("node:path");

module.exports = async () => {
  require("../../scripts/build.js").buildIfStale();

  const noAws = createServer((_, response) => response.writeHead(400).end("This test has no stand-in for AWS."));
  await new Promise((resolve) => noAws.listen(0, "127.0.0.1", resolve).unref());

  for (const name of Object.keys(process.env))
    if (/^(AWS_|TF_VAR_|PERCH_SECRET_|CANARY_ENV$)/.test(name)) delete process.env[name];
  Object.assign(process.env, {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${noAws.address().port}`,
    AWS_ACCESS_KEY_ID: "made-up",
    AWS_SECRET_ACCESS_KEY: "made-up",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: join(__dirname, "no-such-file"),
    AWS_SHARED_CREDENTIALS_FILE: join(__dirname, "no-such-file"),
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
    CHECKPOINT_DISABLE: "1",
  });
};
