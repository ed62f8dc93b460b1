interface BodyKeys {
  whole_body?: boolean;
  body_contains?: string[];
  assertions: { type: string }[];
  extractors?: { type?: string }[];
}

/** Whether anything in an HTTP monitor reads the response's body. */
export function checksBody({ whole_body, body_contains, assertions, extractors = [] }: BodyKeys): boolean {
  if (whole_body || body_contains !== undefined) return true;
  return [...assertions, ...extractors].some(({ type = "BODY" }) => type === "BODY");
}
