/** What one purpose of the HTTP API uses in a month. */
export interface ApiUsage {
  /** Each is one request to the HTTP API, and one call of the Lambda. */
  calls: number;
  gbSeconds: number;
  s3Writes: number;
  s3Reads: number;
}
