import { escapeRegex } from "../../model/text";

function spellingsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const wellFormed = bytes.toString();
  const json = JSON.stringify(secret).slice(1, -1);
  const url = URL.canParse(secret) ? new URL(secret) : undefined;
  return [
    secret.trim(),
    json,
    JSON.stringify(json).slice(1, -1),
    encodeURIComponent(wellFormed),
    encodeURI(wellFormed),
    new URLSearchParams({ "": secret }).toString().slice(1),
    bytes.toString("latin1"),
    bytes.toString("base64").replace(/=+$/, ""),
    bytes.toString("hex"),
    // A server that echoes a secret URL does so in pieces.
    ...(url?.host ? [url.hostname, url.pathname, url.search.slice(1)].filter((part) => part.length > 1) : []),
  ];
}

/** Hides the secrets of a run, in the spellings that a server or an error might give them back in. */
export class Mask {
  private readonly spellings = new Set<string>();

  add(secret: string): void {
    for (const spelling of spellingsOf(secret)) if (spelling) this.spellings.add(spelling);
  }

  apply(text: string): string {
    const longestFirst = [...this.spellings]
      .filter(({ length }) => length <= text.length)
      .sort((a, b) => b.length - a.length);
    // A pattern has a size limit, and only short secrets, such as host names, come back in another case.
    return longestFirst.reduce(
      (masked, spelling) =>
        masked.replaceAll(spelling.length > 256 ? spelling : new RegExp(escapeRegex(spelling), "gi"), "***"),
      text,
    );
  }
}
