import { PASSWORD_HASH_PREFIX } from "../../model/formats/password";
import type { Conversion, Keys } from "../common/draft";
import { hasVariable } from "../common/source-variables";
import { problemWith, withoutEmpty } from "./validation";

/** No password has this hash, so the page stays shut until its owner sets a real one. */
const LOCKED = PASSWORD_HASH_PREFIX + "0".repeat(64);

/** The conversion's top-level keys, without those that Perch refuses. */
export function settingsOf({ settings = {}, privatePage, notes }: Conversion): Keys {
  const usable = (keys: Keys, asConfig: (part: Keys) => Keys): Keys => {
    const entries = Object.entries(withoutEmpty(keys)).filter(([key, value]) => {
      const problem = hasVariable(JSON.stringify(value))
        ? `${key} comes from a variable. Write it out`
        : problemWith(asConfig({ [key]: value }));
      if (problem) notes.add("action", `A setting is left out: ${problem}.`);
      return !problem;
    });
    return Object.fromEntries(entries);
  };
  const { status_page: page = {}, ...others } = settings;
  if (privatePage) {
    notes.add(
      "exposure",
      `${privatePage} The new page is locked: no password matches its status_page.password_hash. ` +
        'Run "perch password" and paste in the hash that it prints, or remove the key to make the page public.',
    );
  }
  const status_page = { ...usable(page, (part) => ({ status_page: part })), password_hash: privatePage && LOCKED };
  return { ...usable(others, (part) => part), status_page: withoutEmpty(status_page) };
}
