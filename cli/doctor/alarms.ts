import { mailAlarmName } from "../../model/aws/names";
import { alarmPolicyOf } from "../../model/monitors/alerting";
import { planAlarms, watchesPerch } from "../../model/planning/alarm-plan";
import { planRuns } from "../../model/planning/run-plan";
import { groupBy } from "../../model/util/collections";
import { plural } from "../../model/util/text";
import { describeAlarms } from "../aws/alarms";
import { fail, type Check } from "./check";

export const alarmsHaveData: Check = async (deployment) => {
  const { config, homeRegion } = deployment;
  const expected = planAlarms(config, planRuns(config), homeRegion);
  for (const [region, group] of groupBy(expected, (alarm) => alarm.region)) {
    const found = await describeAlarms(
      region,
      group.map(({ name }) => name),
    );
    const alarms = new Map(found.map((alarm) => [alarm.AlarmName, alarm]));
    for (const planned of group) {
      const { name, kind } = planned;
      const mayLackData = kind === "step" && alarmPolicyOf(planned.monitor).mayLackData;
      const [alarm, subject] = [alarms.get(name), `the alarm "${name}" in ${region}`];
      if (!alarm) fail(`${subject} does not exist`, 'Run "perch deploy".');
      if (alarm.ActionsEnabled === false) fail(`${subject} is silenced`, 'Run "perch start" or "perch deploy".');
      if (alarm.StateValue === "INSUFFICIENT_DATA" && !mayLackData)
        fail(
          `${subject} has no data`,
          "If it is new or in maintenance, wait two runs. Otherwise check that the role may call cloudwatch:PutMetricData.",
        );
      // A later link says why subscribers' mail is failing.
      if (alarm.StateValue === "ALARM" && watchesPerch(planned) && name !== mailAlarmName(config))
        fail(`${subject} is firing`, 'Its description says where to look. Start with "perch logs --last".');
    }
  }
  return plural(expected.length, "alarm");
};
