import { groupBy } from "../../model/util/collections";
import { CannotImport, type MonitorKeys } from "./draft";

export type StatusTest = (status: number) => boolean;

const FINAL_STATUSES = Array.from({ length: 800 }, (_, index) => 200 + index);
const SHORTEST_RANGE = 5;

/** Sorted statuses, with each long row of them as a range. */
function shortened(statuses: readonly number[]): (number | string)[] {
  // Within an unbroken row, a status and its place in the list rise together.
  const rows = groupBy(statuses, (status) => status - statuses.indexOf(status));
  return [...rows.values()].flatMap<number | string>((row) =>
    row.length < SHORTEST_RANGE ? row : `${row[0]}-${row.at(-1)}`,
  );
}

/** The shortest keys that accept just the statuses that pass every test. */
export function statusKeys(tests: readonly StatusTest[], followsRedirects: boolean): MonitorKeys {
  const accepted = FINAL_STATUSES.filter((status) => tests.every((test) => test(status)));
  const [min] = accepted;
  if (min === undefined) throw new CannotImport("No status from 200 to 999 would pass");
  // By default Perch does not follow redirects when a 3xx is expected and no 2xx is. The other tools do.
  const follow_redirects = followsRedirects ? (min >= 300 && min < 400) || undefined : false;
  const expected = shortened(accepted);
  if (String(expected) === "200-299") return { follow_redirects };
  return { expect_status: expected.length === 1 ? expected[0] : expected, follow_redirects };
}
