// A visitor on a phone, against a running perch dev.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LANGUAGES } from "../../model/languages";
import { newPage } from "../support/browser";
import { dev } from "../support/dev";
import { tempFolder, writeTree } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { sees, violations } from "../support/page";
import { eventually } from "../support/processes";
import { httpServer } from "../support/servers";
import { parseMail, shop } from "../support/subscribers";
import { describeWith } from "../support/tools";

jest.setTimeout(300_000);

describeWith(["chromium"], "a visitor on a phone", () => {
  let cwd, running, target;
  const configIn = (language) => {
    const { monitors, status_page } = shop({}, { language });
    return {
      "terraform.tfvars.json": { status_page, monitors: monitors.map((each) => ({ ...each, url: target.url })) },
    };
  };
  const perch = (...words) => perchInProcess([...words, "--data", ".perch/dev"], { cwd });
  const mailTo = (address, subject) =>
    eventually(async () => {
      const folder = join(cwd, ".perch/dev/mail");
      const files = readdirSync(folder).filter((name) => name.endsWith(".eml"));
      const mails = await Promise.all(files.map((name) => parseMail(readFileSync(join(folder, name)))));
      return mails.find((mail) => mail.to === address && mail.subject.includes(subject));
    });

  beforeAll(async () => {
    target = await httpServer((_request, response) => response.end());
    cwd = tempFolder(configIn("en"));
    running = await dev(cwd, ["--interval", "3600"]);
  });

  test.each(Object.keys(LANGUAGES))(
    "in %s subscribes, confirms, follows an incident's mail and leaves",
    async (language) => {
      const [words, address] = [LANGUAGES[language], `visitor-${language}@example.org`];
      writeTree(cwd, configIn(language));
      await eventually(async () => (await running.status()).page.language === language);
      const colorScheme = ["de", "fr", "ja"].includes(language) ? "dark" : "light";
      const phone = { viewport: { width: 360, height: 720 }, isMobile: true, hasTouch: true, colorScheme };
      const { page, problems } = await newPage(running.url, phone);
      const tap = (role, name) => page.getByRole(role, { name, exact: true }).last().tap();
      const shows = async (text) => {
        await sees(page, text);
        const width = await page.evaluate(() => document.documentElement.scrollWidth);
        expect([text, await violations(page), width]).toEqual([text, [], 360]);
      };
      const open = async ({ html }) => (await page.goto("about:blank"), page.setContent(html));

      await page.goto(running.url);
      await tap("button", words.subscribe.button);
      await page.getByLabel(words.subscribe.address).fill("visitor@nowhere");
      await tap("button", words.subscribe.button);
      await sees(page, words.subscribe.invalid);
      await page.getByLabel(words.subscribe.address).fill(address);
      await tap("button", words.subscribe.button);
      await shows(words.subscribe.sent);

      await open(await mailTo(address, words.mail.confirmHeading));
      await tap("link", words.mail.confirm);
      await shows(words.mail.choose);
      await tap("checkbox", "Payments");
      await tap("button", words.mail.confirm);
      await shows(words.mail.subscribed);
      expect((await perch("subscribers", "list")).stdout).toContain(`${address},payments,`);

      const title = `Cards fail (${language})`;
      const { id } = JSON.parse((await perch("incident", "open", title, "--monitor", "payments", "--json")).stdout);
      const mail = await mailTo(address, title);
      await open(mail);
      await shows(words.stockMessages.investigating);
      await tap("link", words.mail.view);
      await page.locator("#linked").getByText(title).waitFor();

      await open(mail);
      await tap("link", words.mail.unsubscribe);
      await shows(address);
      await tap("button", words.mail.unsubscribe);
      await shows(words.mail.left);
      await page.goto(mail.links.find((link) => link.includes("/subscribe/")));
      await shows(words.mail.expired);
      expect((await perch("subscribers", "list")).stdout + JSON.stringify(running.output)).not.toContain(address);
      expect(problems).toEqual([]);
      await perch("incident", "delete", id);
      await page.close();
    },
  );
});
