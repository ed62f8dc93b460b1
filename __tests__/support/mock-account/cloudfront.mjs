// CloudFront's four kinds of resource, with its rules about ETags, names and things in use; and ACM's part in those.
import { randomBytes } from "node:crypto";
import { ACCOUNT, AwsError } from "./api-model.mjs";
import { ask, forward, patchJson } from "./moto.mjs";

const newId = () => `E${randomBytes(7).toString("hex").slice(1).toUpperCase()}`;
const stores = {
  Distribution: new Map(),
  OriginAccessControl: new Map(),
  ResponseHeadersPolicy: new Map(),
  Function: new Map(),
};
const tags = new Map();
const dnsNames = new Set();
const inUse = (id) =>
  [...stores.Distribution.values()].some(({ config }) => JSON.stringify(config).includes(`"${id}"`));

function find(kind, id, ifMatch) {
  const item = stores[kind].get(id);
  if (!item)
    throw new AwsError(404, kind === "Function" ? "NoSuchFunctionExists" : `NoSuch${kind}`, `${id} does not exist`);
  if (ifMatch && ifMatch !== item.ETag) throw new AwsError(412, "PreconditionFailed", "The ETag is stale");
  return item;
}

function save(kind, id, fields) {
  const item = {
    ...stores[kind].get(id),
    ...fields,
    Id: id,
    ETag: newId(),
    LastModifiedTime: new Date().toISOString(),
  };
  stores[kind].set(id, item);
  return item;
}

function remove(kind, id, ifMatch) {
  const item = find(kind, id, ifMatch);
  if (inUse(item.arn ?? id)) throw new AwsError(409, `${kind}InUse`, `${id} is in use by a distribution`);
  stores[kind].delete(id);
  return {};
}

/** Create, get, update, delete and list, for a kind that is only a named config. */
function named(kind, plural) {
  const key = `${kind}Config`;
  const show = (item) => ({ ETag: item.ETag, [kind]: { ...item, [key]: item.config } });
  function put(id, config) {
    if ([...stores[kind].values()].some((other) => other.Id !== id && other.config.Name === config.Name))
      throw new AwsError(409, `${kind}AlreadyExists`, `${config.Name} already exists`);
    return show(save(kind, id, { config }));
  }
  return {
    [`Create${kind}`]: ({ input }) => put(newId(), input[key]),
    [`Get${kind}`]: ({ input }) => show(find(kind, input.Id)),
    [`Update${kind}`]: ({ input }) => put(find(kind, input.Id, input.IfMatch).Id, input[key]),
    [`Delete${kind}`]: ({ input }) => remove(kind, input.Id, input.IfMatch),
    [`List${plural}`]: () => ({ [`${kind}List`]: { Quantity: stores[kind].size } }),
  };
}

const isIssued = ({ DomainValidationOptions = [] }) =>
  DomainValidationOptions.every(
    ({ ResourceRecord }) => !ResourceRecord || dnsNames.has(ResourceRecord.Name.replace(/\.$/, "")),
  );

async function checkCertificate({ Aliases, ViewerCertificate: { ACMCertificateArn: arn } }) {
  const refuse = (message) => new AwsError(400, "InvalidViewerCertificate", message);
  if (!arn && Aliases?.Quantity) throw refuse("An alternate domain name needs a certificate");
  if (!arn) return;
  const headers = {
    "x-amz-target": "CertificateManager.DescribeCertificate",
    "content-type": "application/x-amz-json-1.1",
  };
  const { Certificate } = JSON.parse(
    (await ask("acm", "us-east-1", "POST", "/", { headers, body: JSON.stringify({ CertificateArn: arn }) })).body,
  );
  if (!Certificate || !isIssued(Certificate))
    throw refuse("The certificate doesn't exist, isn't in us-east-1, or isn't valid");
  const covers = (alias) => (name) => name === alias || name === alias.replace(/^[^.]+/, "*");
  for (const alias of Aliases?.Items ?? [])
    if (![Certificate.DomainName, ...Certificate.SubjectAlternativeNames].some(covers(alias)))
      throw refuse(`The certificate doesn't cover ${alias}`);
}

async function putDistribution(id, config) {
  await checkCertificate(config);
  const { ResponseHeadersPolicyId, FunctionAssociations } = config.DefaultCacheBehavior;
  if (ResponseHeadersPolicyId) find("ResponseHeadersPolicy", ResponseHeadersPolicyId);
  for (const { FunctionARN } of FunctionAssociations?.Items ?? [])
    if (!stores.Function.get(FunctionARN.split("/").pop())?.LIVE)
      throw new AwsError(400, "InvalidFunctionAssociation", `${FunctionARN} is not published`);
  // With its own certificate, CloudFront sets the security policy to TLSv1 whatever it is given.
  if (!config.ViewerCertificate.ACMCertificateArn)
    config.ViewerCertificate = {
      CloudFrontDefaultCertificate: true,
      MinimumProtocolVersion: "TLSv1",
      SSLSupportMethod: "vip",
    };
  return showDistribution(save("Distribution", id, { config: { OriginGroups: { Quantity: 0 }, ...config } }));
}

function showDistribution({ Id, ETag, LastModifiedTime, config }) {
  const nobody = { Enabled: false, Quantity: 0 };
  const names = {
    Id,
    ARN: `arn:aws:cloudfront::${ACCOUNT}:distribution/${Id}`,
    DomainName: `d${Id.toLowerCase()}.cloudfront.net`,
  };
  const state = { Status: "Deployed", LastModifiedTime, InProgressInvalidationBatches: 0 };
  return {
    ETag,
    Distribution: {
      ...names,
      ...state,
      ActiveTrustedSigners: nobody,
      ActiveTrustedKeyGroups: nobody,
      DistributionConfig: config,
    },
  };
}

function showFunction(item, Stage = "DEVELOPMENT") {
  if (!item[Stage]) throw new AwsError(404, "NoSuchFunctionExists", `${item.Id} has no ${Stage} stage`);
  const FunctionMetadata = { FunctionARN: item.arn, Stage, LastModifiedTime: item.LastModifiedTime };
  const Status = inUse(item.arn) ? "DEPLOYED" : item.LIVE ? "UNASSOCIATED" : "UNPUBLISHED";
  return {
    ETag: item.ETag,
    FunctionSummary: { Name: item.Id, Status, FunctionConfig: item[Stage].FunctionConfig, FunctionMetadata },
  };
}

const setTags = (arn, added = [], removed = added.map(({ Key }) => Key)) =>
  tags.set(arn, [...(tags.get(arn) ?? []).filter(({ Key }) => !removed.includes(Key)), ...added]) && {};

export const cloudfront = {
  ...named("OriginAccessControl", "OriginAccessControls"),
  ...named("ResponseHeadersPolicy", "ResponseHeadersPolicies"),
  async CreateDistributionWithTags({ input: { DistributionConfigWithTags: given } }) {
    const answer = await putDistribution(newId(), given.DistributionConfig);
    setTags(answer.Distribution.ARN, given.Tags.Items);
    return answer;
  },
  GetDistribution: ({ input }) => showDistribution(find("Distribution", input.Id)),
  UpdateDistribution: ({ input }) =>
    putDistribution(find("Distribution", input.Id, input.IfMatch).Id, input.DistributionConfig),
  DeleteDistribution({ input }) {
    if (find("Distribution", input.Id).config.Enabled)
      throw new AwsError(409, "DistributionNotDisabled", "Disable it first");
    return remove("Distribution", input.Id, input.IfMatch);
  },
  ListDistributions: () => ({ DistributionList: { Quantity: stores.Distribution.size } }),
  CreateFunction({ input }) {
    if (stores.Function.has(input.Name))
      throw new AwsError(409, "FunctionAlreadyExists", `${input.Name} already exists`);
    const arn = `arn:aws:cloudfront::${ACCOUNT}:function/${input.Name}`;
    setTags(arn, input.Tags?.Items);
    return showFunction(save("Function", input.Name, { arn, DEVELOPMENT: input }));
  },
  UpdateFunction: ({ input }) =>
    showFunction(save("Function", find("Function", input.Name, input.IfMatch).Id, { DEVELOPMENT: input })),
  PublishFunction({ input }) {
    const item = find("Function", input.Name, input.IfMatch);
    return showFunction(Object.assign(item, { LIVE: item.DEVELOPMENT }), "LIVE");
  },
  DescribeFunction: ({ input }) => showFunction(find("Function", input.Name), input.Stage),
  GetFunction({ input: { Name, Stage = "DEVELOPMENT" } }) {
    const item = find("Function", Name);
    return { ETag: showFunction(item, Stage).ETag, FunctionCode: Buffer.from(item[Stage].FunctionCode, "base64") };
  },
  DeleteFunction: ({ input }) => remove("Function", input.Name, input.IfMatch),
  ListFunctions: () => ({ FunctionList: { Quantity: stores.Function.size } }),
  ListTagsForResource: ({ input }) => ({ Tags: { Items: tags.get(input.Resource) ?? [] } }),
  TagResource: ({ input }) => setTags(input.Resource, input.Tags.Items),
  UntagResource: ({ input }) => setTags(input.Resource, [], input.TagKeys.Items),
};

export const acm = {
  DescribeCertificate: (call) =>
    patchJson(call, ({ Certificate }) => {
      if (Certificate.Type === "AMAZON_ISSUED")
        Certificate.Status = isIssued(Certificate) ? "ISSUED" : "PENDING_VALIDATION";
    }),
  DeleteCertificate(call) {
    if (inUse(call.input.CertificateArn))
      throw new AwsError(400, "ResourceInUseException", "The certificate is in use");
    return forward(call);
  },
};

export const route53 = {
  // On AWS a zone's id starts with Z. moto's are random, so ask until one does.
  async CreateHostedZone(call) {
    for (;;) {
      const answer = await forward(call);
      const id = /hostedzone\/(\w+)/.exec(answer.body)?.[1];
      if (!id || id.startsWith("Z")) return answer;
      await ask("route53", call.region, "DELETE", `/2013-04-01/hostedzone/${id}`);
    }
  },
  ChangeResourceRecordSets(call) {
    for (const { Action, ResourceRecordSet } of call.input.ChangeBatch.Changes)
      if (Action !== "DELETE") dnsNames.add(ResourceRecordSet.Name.replace(/\.$/, ""));
    return forward(call);
  },
};
