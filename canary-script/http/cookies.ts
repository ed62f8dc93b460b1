import type { CookieJar } from "tough-cookie";
import type { Attempt } from "../attempt/attempt";
import { decodeHeader } from "./headers";

interface Jars {
  live: CookieJar;
  /** Every cookie that was set, including those set only to delete them. */
  everSet: CookieJar;
}

/** The cookies of one attempt. */
export class Cookies {
  private jars: Jars | undefined;

  async store(setCookies: readonly string[] | undefined, url: URL, attempt: Attempt): Promise<void> {
    if (!setCookies) return;
    const { Cookie, CookieJar } = await attempt.untimed(() => import("tough-cookie"));
    const newJar = (): CookieJar => new CookieJar(undefined, { looseMode: true });
    const { live, everSet } = (this.jars ??= { live: newJar(), everSet: newJar() });
    for (const text of setCookies) {
      live.setCookieSync(text, url.href, { ignoreError: true });
      const lasting = Cookie.parse(text, { loose: true });
      if (lasting)
        everSet.setCookieSync(Object.assign(lasting, { expires: "Infinity", maxAge: null }), url.href, {
          ignoreError: true,
        });
    }
  }

  /** The Cookie header for a request. What the server has set or deleted replaces the monitor's cookie of that name. */
  headerFor(url: URL, configured: string | undefined): string | undefined {
    if (!this.jars) return configured;
    const replaced = new Set(this.jars.everSet.getCookiesSync(url.href).map(({ key }) => key));
    const kept = configured?.split(";").filter((pair) => !replaced.has(pair.replace(/=.*/, "").trim())) ?? [];
    const pairs = [...kept, decodeHeader(this.jars.live.getCookieStringSync(url.href))];
    return (
      pairs
        .map((pair) => pair.trim())
        .filter(Boolean)
        .join("; ") || undefined
    );
  }

  /** Several hosts on the way may set one name, so the first of `urls` whose host has it decides. */
  valueOf(name: string, urls: readonly URL[]): string | undefined {
    // A Secure cookie is only given out for HTTPS, but the next monitor may well use that.
    const cookies = urls.flatMap(
      ({ host }) => this.jars?.live.getCookiesSync(`https://${host}`, { allPaths: true }) ?? [],
    );
    const value = cookies.find(({ key }) => key === name)?.value;
    return value ? decodeHeader(value) : undefined;
  }
}
