import { validateConfig } from "../../model/config/validate";

export const configOf = (values, baseDir = process.cwd()) =>
  validateConfig(values, { source: "terraform.tfvars", baseDir });

/** The messages that a config is refused with. */
export function problemsOf(values, baseDir = undefined) {
  try {
    configOf(values, baseDir);
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems;
  }
}

export const website = (name, more = {}) => ({ name, url: `http://127.0.0.1:1/${name}`, ...more });
export const websites = (count, more = {}) => Array.from({ length: count }, (_, index) => website(`m${index}`, more));
