// The page's own files, which change only with a deploy. The status Lambda writes everything else.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { logoPath, NOT_FOUND_PAGE } from "../../model/formats/site";
import { wordsOf } from "../../model/languages";
import { fill } from "../../model/languages/words";
import type { StatusPageSettings } from "../../model/schema/status-page";
import { escapeMarkup } from "../../model/util/text";
import { bundle, type Files } from "./bundles";
import { packageRoot } from "./package-root";

export function siteAssets({ title, description, logo, language }: StatusPageSettings): Files {
  const folder = join(packageRoot(), "frontend");
  const words = wordsOf({ language });
  const texts: Record<string, string> = {
    ...words.page,
    language,
    title,
    description: description ?? fill(words.defaultDescription, { title }),
    feed: words.subscribe.feed,
    feedTitle: words.feed.description,
  };
  const page = (name: string): string =>
    readFileSync(join(folder, name), "utf8").replace(/\{\{(\w+)\}\}/g, (_, key: string) =>
      escapeMarkup(texts[key] ?? ""),
    );
  const built = (entry: string): Uint8Array =>
    bundle({
      absWorkingDir: folder,
      entryPoints: [entry],
      target: "es2022",
      minify: true,
      charset: "utf8",
      define: { PAGE_WORDS: JSON.stringify({ ...words, mail: undefined }) },
      tsconfigRaw: {},
    });
  const files: Files = new Map<string, Uint8Array | string>([
    ["index.html", page("index.html")],
    [NOT_FOUND_PAGE, page(NOT_FOUND_PAGE)],
    ["app.js", built("main.ts")],
    ["style.css", built("styles/index.css")],
  ]);
  return logo ? files.set(logoPath(logo), readFileSync(logo)) : files;
}
