// The items of expect_status: a status, or a range such as "200-299".

export const STATUS_RULE = 'use a status from 100 to 999, or a range such as "200-299"';

function endsOf(item: number | string): [min: number, max: number] {
  const [min = NaN, max = min] = String(item).split("-").map(Number);
  return [min, max];
}

export function coversStatus(item: number | string, status: number): boolean {
  const [min, max] = endsOf(item);
  return status >= min && status <= max;
}

export function statusRangeProblem(text: string): string | undefined {
  if (!/^[1-9]\d\d(\s*-\s*[1-9]\d\d)?$/.test(text)) return STATUS_RULE;
  const [min, max] = endsOf(text);
  return min > max ? `put the lower end first: "${max}-${min}"` : undefined;
}
