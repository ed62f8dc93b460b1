import {
  CloudfrontDistribution,
  type CloudfrontDistributionOrigin,
  type CloudfrontDistributionViewerCertificate,
} from "@cdktf/provider-aws/lib/cloudfront-distribution";
import { CloudfrontFunction } from "@cdktf/provider-aws/lib/cloudfront-function";
import { CloudfrontOriginAccessControl } from "@cdktf/provider-aws/lib/cloudfront-origin-access-control";
import { CloudfrontResponseHeadersPolicy } from "@cdktf/provider-aws/lib/cloudfront-response-headers-policy";
import { Route53Record } from "@cdktf/provider-aws/lib/route53-record";
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { Fn, Token } from "cdktf";
import { Construct } from "constructs";
import { PRIVATE_CACHE_CONTROL } from "../../model/formats/password";
import { CONTENT_SECURITY_POLICY, HSTS_SECONDS, NOT_FOUND_PAGE, REFERRER_POLICY } from "../../model/formats/site";
import type { Context } from "../context";
import { Certificate, type DnsRecord } from "./certificate";
import { signInCode } from "./sign-in-code";

const CACHING_OPTIMIZED = "658327ea-f89d-4fab-a63d-7e88639e58f6";
const CACHING_DISABLED = "4135ea2d-6df8-44a3-9df3-4b5a84be39ad";
/** API Gateway finds the API by the Host header, so it must not get the page's. */
const ALL_VIEWER_EXCEPT_HOST = "b689b0a8-53d0-40ab-baf2-68738e2966ac";
const ORIGIN = "site";
const API_ORIGIN = "api";

/** `value` once the certificate can be used, and `otherwise` until then or without one. */
function onceIssued<T>(certificate: Certificate | undefined, value: T, otherwise: T): T {
  if (!certificate) return otherwise;
  return certificate.issued
    ? (Fn.conditional(certificate.issued, value ?? Token.nullValue(), otherwise ?? Token.nullValue()) as T)
    : value;
}

function viewerCertificate(certificate: Certificate | undefined): CloudfrontDistributionViewerCertificate {
  // CloudFront ignores the protocol version with its default certificate, so setting one would leave a permanent diff.
  const withOwnCertificate = (value: string | undefined): string | undefined => {
    const chosen = onceIssued(certificate, value, undefined);
    return chosen && Token.asString(chosen);
  };
  return {
    cloudfrontDefaultCertificate: onceIssued(certificate, false, true),
    acmCertificateArn: withOwnCertificate(certificate?.arn),
    sslSupportMethod: withOwnCertificate("sni-only"),
    minimumProtocolVersion: withOwnCertificate("TLSv1.2_2021"),
  };
}

/** CloudFront in front of the site bucket, with the page's own domain if it has one. */
export class Distribution extends Construct {
  readonly resource: CloudfrontDistribution;
  readonly arn: string;
  readonly url: string;
  /** What the user must create at their DNS host. */
  readonly dnsRecords: DnsRecord[] = [];
  private readonly siteOrigin: CloudfrontDistributionOrigin;

  constructor(scope: Construct, id: string, context: Context, bucket: S3Bucket) {
    super(scope, id);
    const { config, region, tags } = context;
    const { status_page_domain: domain, status_page_zone_id: zoneId } = config;
    // These names are global within an account.
    const name = `${config.project_name}-${region}`;
    const certificate = domain === undefined ? undefined : new Certificate(this, "certificate", context, domain);
    const { password_hash: passwordHash } = config.status_page;
    const signIn = passwordHash === undefined ? undefined : this.signInFunction(name, passwordHash);

    const access = new CloudfrontOriginAccessControl(this, "access", {
      name,
      originAccessControlOriginType: "s3",
      signingBehavior: "always",
      signingProtocol: "sigv4",
    });

    this.siteOrigin = {
      originId: ORIGIN,
      domainName: bucket.bucketRegionalDomainName,
      originAccessControlId: access.id,
    };
    const distribution = new CloudfrontDistribution(this, "distribution", {
      enabled: true,
      comment: `${config.project_name} status page`,
      isIpv6Enabled: true,
      httpVersion: "http2and3",
      defaultRootObject: "index.html",
      aliases: domain === undefined ? undefined : Token.asList(onceIssued(certificate, [domain], [])),
      origin: [this.siteOrigin],
      defaultCacheBehavior: {
        targetOriginId: ORIGIN,
        allowedMethods: ["GET", "HEAD"],
        cachedMethods: ["GET", "HEAD"],
        viewerProtocolPolicy: "redirect-to-https",
        compress: true,
        cachePolicyId: CACHING_OPTIMIZED,
        responseHeadersPolicyId: this.headersPolicy(name, { isPrivate: signIn !== undefined }).id,
        functionAssociation: signIn && [{ eventType: "viewer-request", functionArn: signIn.arn }],
      },
      // CloudFront may not list the bucket, so S3 answers 403 for a file that is not there.
      customErrorResponse: [403, 404].map((errorCode) => ({
        errorCode,
        responseCode: 404,
        responsePagePath: `/${NOT_FOUND_PAGE}`,
        errorCachingMinTtl: 5,
      })),
      restrictions: { geoRestriction: { restrictionType: "none" } },
      viewerCertificate: viewerCertificate(certificate),
      tags,
    });
    this.resource = distribution;
    this.arn = distribution.arn;
    this.url = `https://${Token.asString(onceIssued(certificate, domain, distribution.domainName))}`;

    if (domain && zoneId) {
      const alias = { name: distribution.domainName, zoneId: distribution.hostedZoneId, evaluateTargetHealth: false };
      for (const type of ["A", "AAAA"]) new Route53Record(this, `alias-${type}`, { zoneId, name: domain, type, alias });
    } else if (domain) {
      if (certificate?.validationRecord) this.dnsRecords.push(certificate.validationRecord);
      this.dnsRecords.push({ name: domain, type: "CNAME", value: distribution.domainName });
    }
  }

  /** Has the HTTP API answer for these paths, with its own headers and no cache. */
  forwardToApi(apiUrl: string, pathPatterns: readonly string[]): void {
    const customOriginConfig = {
      httpPort: 80,
      httpsPort: 443,
      originProtocolPolicy: "https-only",
      originSslProtocols: ["TLSv1.2"],
    };
    this.resource.putOrigin([
      this.siteOrigin,
      { originId: API_ORIGIN, domainName: Fn.trimprefix(apiUrl, "https://"), customOriginConfig },
    ]);
    this.resource.putOrderedCacheBehavior(
      pathPatterns.map((pathPattern) => ({
        pathPattern,
        targetOriginId: API_ORIGIN,
        // CloudFront allows POST only along with all of these.
        allowedMethods: ["DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT"],
        cachedMethods: ["GET", "HEAD"],
        viewerProtocolPolicy: "redirect-to-https",
        cachePolicyId: CACHING_DISABLED,
        originRequestPolicyId: ALL_VIEWER_EXCEPT_HOST,
      })),
    );
  }

  private signInFunction(name: string, passwordHash: string): CloudfrontFunction {
    return new CloudfrontFunction(this, "sign-in", {
      name,
      comment: "Asks for the status page's password",
      runtime: "cloudfront-js-2.0",
      code: signInCode(passwordHash),
      publish: true,
      // CloudFront cannot delete a function that is in use. This makes Terraform update the distribution first.
      lifecycle: { createBeforeDestroy: true },
    });
  }

  private headersPolicy(name: string, { isPrivate }: { isPrivate: boolean }): CloudfrontResponseHeadersPolicy {
    // This changes only what viewers get. CloudFront still caches by each file's own header.
    const privateCaching = { items: [{ header: "Cache-Control", value: PRIVATE_CACHE_CONTROL, override: true }] };
    return new CloudfrontResponseHeadersPolicy(this, "headers", {
      name,
      securityHeadersConfig: {
        contentSecurityPolicy: { contentSecurityPolicy: CONTENT_SECURITY_POLICY, override: true },
        strictTransportSecurity: { accessControlMaxAgeSec: HSTS_SECONDS, override: true },
        referrerPolicy: { referrerPolicy: REFERRER_POLICY, override: true },
        contentTypeOptions: { override: true },
        frameOptions: { frameOption: "DENY", override: true },
      },
      customHeadersConfig: isPrivate ? privateCaching : undefined,
      corsConfig: {
        accessControlAllowCredentials: false,
        accessControlAllowHeaders: { items: ["*"] },
        accessControlAllowMethods: { items: ["GET", "HEAD"] },
        accessControlAllowOrigins: { items: ["*"] },
        originOverride: true,
      },
    });
  }
}
