import { source as axeSource } from "axe-core";
import { newPage, serveSite } from "./browser";
import { tempFolder, writeTree } from "./files";
import { scene } from "./scenes";

/** Opens a site in a new tab, whose clock the test can move. */
export async function visitFiles(files, { hash = "", ...options } = {}) {
  const folder = tempFolder(files);
  const url = await serveSite(folder);
  const { page, problems } = await newPage(url, options);
  await page.clock.install();
  await page.goto(`${url}/${hash}`);
  if (options.javaScriptEnabled !== false) await page.waitForSelector("#past h2", { state: "attached" });
  return { page, problems, folder, url };
}

export async function visit(values, options = {}) {
  const { files, report, world } = await scene(values);
  const visited = await visitFiles(files(), options);
  /** Publishes another run, and lets 30 seconds pass. */
  const poll = async (statuses) => {
    await report(statuses, world.now + 1000);
    writeTree(visited.folder, files());
    await visited.page.clock.fastForward(30_000);
  };
  return { ...visited, poll, world };
}

export const headline = (page) => page.textContent(".banner h2");
export const sees = (page, text) => page.getByText(text).locator("visible=true").first().waitFor();

export async function violations(page) {
  await page.evaluate(axeSource);
  return page.evaluate(async () =>
    (await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
  );
}
