import { createHash } from "node:crypto";
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { S3Object } from "@cdktf/provider-aws/lib/s3-object";
import { Lazy } from "cdktf";
import { Construct } from "constructs";
import { cacheControlOf, contentTypeOf } from "../../model/formats/site";
import { allow } from "../aws/policies";
import { PrivateBucket } from "../aws/private-bucket";
import { siteAssets } from "../code/site-assets";
import { ownTags, type Context } from "../context";
import { RenderedFiles } from "../terraform/rendered-files";
import { Distribution } from "./distribution";

/** The site bucket with the page's own files, and CloudFront in front of it. */
export class StatusSite extends Construct {
  readonly bucket: S3Bucket;
  readonly distribution: Distribution;

  constructor(scope: Construct, id: string, context: Context) {
    super(scope, id);
    const { config, region } = context;
    const fromOurDistribution = {
      StringEquals: { "AWS:SourceArn": Lazy.stringValue({ produce: () => this.distribution.arn }) },
    };
    this.bucket = new PrivateBucket(this, "store", context, {
      purpose: "site",
      grants: (arn) => [
        {
          ...allow(["s3:GetObject"], [`${arn}/*`], fromOurDistribution),
          Principal: { Service: "cloudfront.amazonaws.com" },
        },
      ],
    }).bucket;
    this.distribution = new Distribution(this, "cdn", context, this.bucket);

    const assets = siteAssets(config.status_page);
    const { path } = new RenderedFiles(this, "assets", assets);
    for (const [key, content] of assets) {
      new S3Object(this, `file-${key}`, {
        region,
        bucket: this.bucket.bucket,
        key,
        source: `${path}/${key}`,
        // Unlike source_hash, this is read back from S3, so the plan after a failed upload is not empty.
        etag: createHash("md5").update(content).digest("hex"),
        contentType: contentTypeOf(key),
        cacheControl: cacheControlOf(key),
        tags: ownTags(config),
      });
    }
  }
}
