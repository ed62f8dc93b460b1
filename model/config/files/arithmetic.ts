// Evaluates arithmetic such as `5 * 1000` in a tfvars file.

type Operators = Record<string, (left: number, right: number) => number>;

const SUMS: Operators = { "+": (left, right) => left + right, "-": (left, right) => left - right };
const PRODUCTS: Operators = {
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
};

/** Terraform calculates with far more digits, so the two agree only on what a double holds exactly. */
const exact = (value: number): number => (Number.isSafeInteger(value * 1024) ? value : NaN);

/** The number that Terraform would get, or undefined for anything but plain arithmetic with an exact result. */
export function calculate(expression: string): number | undefined {
  if (!/^[\d\s.+*/%()-]{1,200}$/.test(expression)) return undefined;
  const tokens: string[] = expression.match(/[\d.]+|\S/g) ?? [];
  const chain = (operators: Operators, operand: () => number): number => {
    let value = operand();
    for (let apply; (apply = operators[tokens[0] ?? ""]);) {
      tokens.shift();
      value = exact(apply(value, operand()));
    }
    return value;
  };
  const sum = (): number => chain(SUMS, () => chain(PRODUCTS, factor));
  const factor = (): number => {
    const token = tokens.shift();
    if (token === "-") return 0 - factor();
    if (token !== "(") return exact(Number(token));
    const value = sum();
    return tokens.shift() === ")" ? value : NaN;
  };
  const value = sum();
  return Number.isNaN(value) || tokens.length > 0 ? undefined : value;
}
