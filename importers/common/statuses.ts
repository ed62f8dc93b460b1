import { CannotImport, type MonitorKeys } from "./draft";

export type StatusTest = (status: number) => boolean;

const FINAL_STATUSES = Array.from({ length: 800 }, (_, index) => 200 + index);
const SHORT_LIST = 12;

/** The shortest keys that accept just the statuses that pass every test. */
export function statusKeys(tests: readonly StatusTest[], followsRedirects: boolean): MonitorKeys {
  const accepted = FINAL_STATUSES.filter((status) => tests.every((test) => test(status)));
  const [min, max] = [accepted[0], accepted.at(-1)];
  if (min === undefined || max === undefined) throw new CannotImport("No status from 200 to 999 would pass");
  // By default Perch does not follow redirects when a 3xx is expected and no 2xx is. The other tools do.
  const follow_redirects = followsRedirects ? (min >= 300 && min < 400) || undefined : false;
  const excluded = FINAL_STATUSES.filter((status) => status > min && status < max && !accepted.includes(status));
  if (min === 200 && max === 299 && excluded.length === 0) return { follow_redirects };
  if (accepted.length <= SHORT_LIST || excluded.length > SHORT_LIST)
    return { expect_status: min === max ? min : accepted, follow_redirects };
  const assertions: MonitorKeys["assertions"] = [
    { type: "STATUS_CODE", operator: "IN_RANGE", range_min: min, range_max: max },
    ...excluded.map((value) => ({ type: "STATUS_CODE", operator: "NOT_EQUALS", value }) as const),
  ];
  return { follow_redirects, assertions };
}
