// For services that read mentions and formatting in all text, and have no escapes for them.

export const ZERO_WIDTH_SPACE = "\u200B";
/** Markdown starts no emphasis next to white space, and this is the narrowest that it counts. */
export const HAIR_SPACE = "\u200A";

/** An underscore inside a word formats nothing. */
const FORMATTING_MARK = /[*~`|]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** Breaks up mentions (@all, <users/all>) and links, and sets formatting marks apart with `gap`. */
export function breakMarkup(text: string, gap: string): string {
  return text.replace(/[@<]|\](?=\()/g, `$&${ZERO_WIDTH_SPACE}`).replace(FORMATTING_MARK, `${gap}$&${gap}`);
}
