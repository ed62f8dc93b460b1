import type { Words } from "../model/languages/words";

/** lib/code/site-assets.ts builds in the page's own language, so that a visitor downloads no other. */
declare const PAGE_WORDS: Omit<Words, "mail">;

export const words = PAGE_WORDS;

const { lang } = document.documentElement;

/** Dates and numbers follow the visitor's variant of the page's language, such as en-GB, if they have one. */
export const locale = navigator.languages.find((tag) => tag.split("-")[0] === lang) ?? lang;
