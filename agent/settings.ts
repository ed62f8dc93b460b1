import type { Environment } from "../model/monitors/secret-store";
import { UserError } from "../model/util/errors";
import { parseUrl } from "../model/util/url";

const WHERE_FROM = 'Run "perch agent-token NAME" where you deploy, and set the two variables that it prints.';

/** Docker's --env-file keeps quotes, and a file saved on Windows leaves a carriage return. */
function valueOf(environment: Environment, name: string): string {
  const value = (environment[name] ?? "").trim().replace(/^(["'])(.*)\1$/, "$2");
  if (value === "") throw new UserError(`${name} is not set. ${WHERE_FROM}`);
  return value;
}

export function connectionFrom(environment: Environment): { url: string; token: string } {
  const [url, token] = [valueOf(environment, "PERCH_AGENT_URL"), valueOf(environment, "PERCH_AGENT_TOKEN")];
  if (!/^https?:\/\//i.test(url) || !parseUrl(url))
    throw new UserError(
      `PERCH_AGENT_URL is ${JSON.stringify(url)}, which is not a URL that starts with https://. ${WHERE_FROM}`,
    );
  if (!/^[\w-]+$/.test(token))
    throw new UserError(`PERCH_AGENT_TOKEN holds a space or another character that no token has. ${WHERE_FROM}`);
  return { url: url.replace(/\/+$/, ""), token };
}
