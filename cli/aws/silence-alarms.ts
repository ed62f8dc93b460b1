// The alarms that fire when a canary reports nothing. They are looked up in AWS, since the config may be absent or edited.
import {
  CloudWatchClient,
  DisableAlarmActionsCommand,
  EnableAlarmActionsCommand,
  type MetricAlarm,
} from "@aws-sdk/client-cloudwatch";
import { isPlannedFor } from "../../model/planning/alarm-plan";
import { chunks, entryOf } from "../../model/util/collections";
import { ALARMS_PER_CALL, describeAlarms } from "./alarms";
import { clientOptions } from "./client-options";
import { callAws } from "./errors";
import { describeTarget, type Target } from "./targets";

export interface SilenceAlarms {
  /** Whether any is in ALARM. */
  firing: boolean;
  setEnabled(enabled: boolean): Promise<void>;
}

/** Shared by the canaries of one command, so that each region is listed once. */
export type AlarmsByRegion = Map<string, Promise<MetricAlarm[]>>;

function firesOnSilenceOf(canary: string, { AlarmName = "", Dimensions = [], TreatMissingData }: MetricAlarm): boolean {
  const dimensions = Object.fromEntries(Dimensions.map(({ Name = "", Value = "" }) => [Name, Value]));
  return TreatMissingData === "breaching" && isPlannedFor(canary, { name: AlarmName, dimensions });
}

export async function silenceAlarmsOf(target: Target, alarmsByRegion: AlarmsByRegion): Promise<SilenceAlarms> {
  const client = new CloudWatchClient(clientOptions(target.region));
  const all = await entryOf(alarmsByRegion, target.region, () => describeAlarms(target.region));
  const alarms = all.filter((alarm) => firesOnSilenceOf(target.name, alarm));
  const names = alarms.flatMap(({ AlarmName }) => AlarmName ?? []);
  const subject = `the alarms of ${describeTarget(target)}`;
  return {
    firing: alarms.some(({ StateValue }) => StateValue === "ALARM"),
    async setEnabled(enabled) {
      for (const AlarmNames of chunks(names, ALARMS_PER_CALL)) {
        await callAws(`cloudwatch:${enabled ? "Enable" : "Disable"}AlarmActions`, subject, () =>
          enabled
            ? client.send(new EnableAlarmActionsCommand({ AlarmNames }))
            : client.send(new DisableAlarmActionsCommand({ AlarmNames })),
        );
      }
    },
  };
}
