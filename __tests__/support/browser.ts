import { chromium } from "playwright-core";
import { siteServer } from "../../cli/local/site-server";
import { atEnd } from "./cleanup";
import { listen } from "./servers";
import { findTool } from "./tools";

let browser;

/** Serves a folder with the deployed headers. */
export async function serveSite(folder) {
  return `http://127.0.0.1:${await listen(siteServer(folder))}`;
}

/** A new tab. `problems` gathers script errors, CSP violations and requests to any other origin. */
export async function newPage(origin, options = {}) {
  if (!browser) {
    // Names resolve to nothing, so that the browser's own background requests cannot leave this machine.
    const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
    browser = await chromium.launch({ executablePath: findTool("chromium"), args });
    atEnd(() => browser.close());
  }
  const context = await browser.newContext({
    locale: "en-US",
    timezoneId: "UTC",
    viewport: { width: 1280, height: 900 },
    ...options,
  });
  const page = await context.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()));
  page.on(
    "request",
    (request) => request.url().startsWith(origin) || request.url().startsWith("data:") || problems.push(request.url()),
  );
  return { page, problems };
}
