import { de } from "./de";
import { en, type Words } from "./en";
import { es } from "./es";
import { fr } from "./fr";
import { ja } from "./ja";
import { pt } from "./pt";
import { zh } from "./zh";

export const LANGUAGES = { en, de, es, fr, pt, ja, zh } satisfies Record<string, Words>;

export type Language = keyof typeof LANGUAGES;

export const wordsOf = ({ language = "en" }: { language?: Language }): Words => LANGUAGES[language];
