import { clientOptions } from "./deployment";
import { calling } from "./errors";

export async function readLogEvents(
  region: string,
  logGroupName: string,
  startTime: number,
  endTime: number,
): Promise<string[]> {
  const { CloudWatchLogsClient, paginateFilterLogEvents } = await import("@aws-sdk/client-cloudwatch-logs");
  return calling("logs:FilterLogEvents", `the log group ${logGroupName} in ${region}`, async () => {
    const lines: string[] = [];
    const paging = { client: new CloudWatchLogsClient(clientOptions(region)), stopOnSameToken: true };
    for await (const { events = [] } of paginateFilterLogEvents(paging, { logGroupName, startTime, endTime }))
      lines.push(...events.map(({ message = "" }) => message.trimEnd()));
    return lines;
  });
}
