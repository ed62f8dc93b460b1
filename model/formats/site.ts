// How the site is served.
import { extname } from "node:path";

export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

export const HSTS_SECONDS = 31_536_000;
export const REFERRER_POLICY = "no-referrer";

/** What the policy in lib/page/distribution.ts makes CloudFront send, for `perch dev` to send too. */
export const RESPONSE_HEADERS: Readonly<Record<string, string>> = {
  "Content-Security-Policy": CONTENT_SECURITY_POLICY,
  "Strict-Transport-Security": `max-age=${HSTS_SECONDS}`,
  "Referrer-Policy": REFERRER_POLICY,
  "X-Content-Type-Options": "nosniff",
  "X-Frame-Options": "DENY",
  "Access-Control-Allow-Origin": "*",
};

export const NOT_FOUND_PAGE = "404.html";

/** Each file under details/ holds about 50 monitors: few enough to fetch for one chart, and few files to write. */
export const detailsFileCount = (monitors: number): number => Math.ceil(monitors / 50);

export const IMAGE_TYPES: Readonly<Record<string, string>> = {
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".webp": "image/webp",
};

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  ...IMAGE_TYPES,
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".ics": "text/calendar; charset=utf-8",
  ".json": "application/json",
  // Prometheus 3 refuses a type that it does not know.
  ".txt": "text/plain; version=0.0.4; charset=utf-8",
  ".xml": "application/rss+xml; charset=utf-8",
};

export function contentTypeOf(path: string): string {
  return CONTENT_TYPES[extname(path).toLowerCase()] ?? "application/octet-stream";
}

/** Without the header CloudFront would keep a file for a day. No invalidation is ever needed at these ages. */
export function cacheControlOf(path: string): string {
  return `public, max-age=${/\.(json|svg|txt)$|^summary\.html$/.test(path) ? 10 : 60}`;
}

/** Where the configured logo file is served. */
export function logoPath(file: string): string {
  return `logo${extname(file).toLowerCase()}`;
}
