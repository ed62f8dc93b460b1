// Two Perches in a stack of your own: one for customers, and one for the team.
import { IamRolePolicyAttachment } from "@cdktf/provider-aws/lib/iam-role-policy-attachment";
import { AwsProvider } from "@cdktf/provider-aws/lib/provider";
import { SnsTopicSubscription } from "@cdktf/provider-aws/lib/sns-topic-subscription";
import { App, TerraformOutput, TerraformStack } from "cdktf";
import { Perch } from "cdktf-perch";

const app = new App();
const stack = new TerraformStack(app, "monitoring");
new AwsProvider(stack, "aws", { region: "eu-west-1" });

// The props are the keys of terraform.tfvars.
const shop = new Perch(stack, "shop", {
  alert_email: "you@example.com",
  status_page: { title: "Shop status" },
  monitors: [
    { name: "home", url: "https://example.com" },
    { name: "cert", type: "ssl", hostname: "example.com" },
  ],
});
const backOffice = new Perch(stack, "back-office", {
  canary_interval_minutes: 60,
  monitors: [{ name: "admin", url: "https://admin.example.com", expect_status: 401 }],
});

new SnsTopicSubscription(stack, "pager", {
  topicArn: shop.topic.arn,
  protocol: "https",
  endpoint: "https://pager.example.com/sns",
  endpointAutoConfirms: true,
});
// There is no role when the config names an existing one, and no canary under the lambda runner.
if (backOffice.role) {
  new IamRolePolicyAttachment(stack, "checks-policy", {
    role: backOffice.role.name,
    policyArn: "arn:aws:iam::aws:policy/AWSXRayDaemonWriteAccess",
  });
}
new TerraformOutput(stack, "shop_canary", { value: shop.canary?.name });
new TerraformOutput(stack, "shop_status_page", { value: shop.url });
new TerraformOutput(stack, "back_office_status_page", { value: backOffice.url });

app.synth();
