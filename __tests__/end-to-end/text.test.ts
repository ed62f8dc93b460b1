import fc from "fast-check";
import { toTfvars } from "../../cli/tfvars-writer";
import { newPage, serveSite } from "../support/browser";
import { website } from "../support/config";
import { readJson, tempFolder } from "../support/files";
import { scene } from "../support/scenes";
import { rehearsal } from "../support/stack";
import { describeWith } from "../support/tools";

jest.setTimeout(600_000);

const MARKS = [
  "$",
  "%",
  "{",
  "}",
  "${",
  "%{",
  "$${",
  "%%{",
  "~}",
  '"',
  "'",
  "\\",
  "\n",
  "\t",
  " ",
  "<",
  ">",
  "&",
  "&amp;",
  "]]>",
  "<!--",
  "$&",
  "{{title}}",
  "${TfToken[TOKEN.1]}",
  "#{TfToken[TOKEN.2]}",
  "-1.888154589708815e+289",
];
// Terraform holds all text in NFC, and XML cannot hold most control characters.
const text = fc
  .array(
    fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(...MARKS) },
      { weight: 1, arbitrary: fc.string({ unit: "grapheme-composite", minLength: 1, maxLength: 2 }) },
    ),
    { minLength: 1, maxLength: 4 },
  )
  .map((parts) => parts.join("").normalize())
  .filter(({ length }) => length <= 100);
const TEXTS = [
  "Bücher",
  "a/b",
  "<b>x</b>",
  '"q" \\ %{x}',
  "$$${x}",
  "%%%{x}",
  "$%{",
  "%${",
  ...fc.sample(text, { seed: 4, numRuns: 90 }),
];
const monitors = TEXTS.map((typed, index) => website(`m${index}`, { display_name: typed, description: typed }));

describeWith(["terraform", "python3"], "any text", () => {
  test("survives a tfvars file and Terraform, into alarms, the dashboard, the environment and the code", async () => {
    const environment = Object.fromEntries(TEXTS.slice(0, 60).map((typed, index) => [`V${index}`, typed]));
    const stack = rehearsal({
      "terraform.tfvars": toTfvars({ status_page: { title: "$${x} *%{y}*" }, canary: { environment }, monitors }),
    });
    await stack.cdktf("deploy", "--auto-approve");

    const descriptions = new Map(
      stack
        .values("aws_cloudwatch_metric_alarm")
        .map(({ dimensions, alarm_description }) => [dimensions.StepName, alarm_description]),
    );
    for (const { name, display_name } of monitors)
      expect(descriptions.get(name)).toContain(`Watches ${display_name} (${name})`);
    const { widgets } = JSON.parse(stack.values("aws_cloudwatch_dashboard")[0].dashboard_body);
    expect(
      widgets
        .filter(({ properties }) => properties.title?.startsWith("Success"))
        .flatMap(({ properties }) => properties.metrics.map((metric) => metric.at(-1).label)),
    ).toEqual(TEXTS);
    expect(widgets[0].properties.markdown).toContain("## $${x} \\*%{y}\\*\n");
    expect(stack.values("aws_synthetics_canary")[0].run_config[0].environment_variables).toMatchObject(environment);
    expect(
      readJson(await stack.unzip(stack.resources("aws_lambda_function")[0]), "plan.json").monitors.map(
        ({ description }) => description,
      ),
    ).toEqual(TEXTS);
  });
});

describeWith(["chromium"], "any text", () => {
  test("survives JSON, XML and HTML", async () => {
    const { files, world } = await scene({
      monitors,
      empty: true,
      announcements: TEXTS.map((typed) => ({ title: typed, updates: [{ at: "2020-01-01", message: typed }] })),
    });
    expect(world.json("api/v2/components.json").components.map(({ name }) => name)).toEqual(TEXTS);
    const url = await serveSite(tempFolder(files()));
    const { page, problems } = await newPage(url);
    await page.goto(url);
    await page.waitForSelector(".monitor");
    for (const selector of [".name", ".about", "article h2"])
      expect(await page.locator(selector).allTextContents()).toEqual(TEXTS);
    // A message's line breaks become paragraphs and breaks, and its lines are trimmed.
    const messages = TEXTS.map((typed) =>
      typed
        .split("\n")
        .map((line) => line.trim())
        .join(""),
    );
    expect(await page.locator("article .prose").allTextContents()).toEqual(messages);

    const parsed = await page.evaluate(
      ([site, count]) => {
        const texts = (source, type, selector) =>
          [...new DOMParser().parseFromString(source, type).querySelectorAll(selector)].map((node) => node.textContent);
        return {
          summary: texts(site["summary.html"], "text/html", "th"),
          badges: Array.from(
            { length: count },
            (_, index) => texts(site[`badges/m${index}.svg`], "text/xml", "text")[0],
          ),
          titles: texts(site["feed.xml"], "text/xml", "item title").map((title) =>
            title.replace(" (investigating)", ""),
          ),
          // A reader takes a description for HTML.
          descriptions: texts(site["feed.xml"], "text/xml", "item description").map(
            (html) => texts(`<div>${html}`, "text/html", "div")[0],
          ),
        };
      },
      [world.files(), TEXTS.length],
    );
    expect(parsed).toEqual({ summary: TEXTS, badges: TEXTS, titles: TEXTS, descriptions: messages });
    expect(problems).toEqual([]);
  });
});
