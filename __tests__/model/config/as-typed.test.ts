import { load, refusalOf } from "./loading";

const CLEAN = `alert_email = "me@example.com"
monitors = [
  { name = "api", type = "api", group = "Core", url = "https://a.test/", http_method = "POST", timeout_ms = 500, public = false,
    assertions = [{ type = "STATUS_CODE", operator = "NOT_EQUALS", value = 500 }]
    body = <<-EOT
      one
      two
    EOT
  },
]
`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const tfvars = (text) => ({ "terraform.tfvars": text });
const json = (text) => ({ "terraform.tfvars.json": text });
const withKey = (line) => tfvars(`monitors = [{\n  name = "a"\n  url = "https://a.test"\n  ${line}\n}]\n`);

test.each([
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  [
    "other cases",
    CLEAN.replace('type = "api"', 'type = "API"').replace(/POST|STATUS_CODE|NOT_EQUALS/g, (word) => word.toLowerCase()),
  ],
  ["quoted numbers and booleans", CLEAN.replace(/500|false/g, '"$&"')],
  ["spaces round values", CLEAN.replace(/"([^"]+)"/g, '" $1 "')],
  ["nulls", `tags = null\n${CLEAN.replace("public =", "retries = null, public =").replace("},\n]", "}, null\n]")}`],
  ["a list of one", CLEAN.replace('"me@example.com"', "[$&]")],
  ["arithmetic", CLEAN.replace("timeout_ms = 500", "timeout_ms = 0.5 * 1000")],
  ["comments full of brackets", `# ${"[{(".repeat(40)}\n/* monitors {\n*/\n${CLEAN}`],
])("%s: the same as the clean file", async (_title, text) => {
  expect(text).not.toBe(CLEAN);
  expect(await load(tfvars(text))).toEqual(await load(tfvars(CLEAN)));
});

test("a blueprint, which Terraform never reads, may be UTF-16", async () => {
  const text = JSON.stringify({ steps: { 1: { stepName: "a", checkerType: "DNS", domain: "é.test" } } });
  expect((await load({ "b.json": utf16(text) }, "b.json")).monitors).toMatchObject([{ domain: "é.test" }]);
});

// prettier-ignore
test.each([
  ["curly quotes", withKey("group = “Core”"), /^terraform.tfvars: line 4: .*Curly quotes/],
  ["single quotes", withKey("group = 'Core'"), /line 4: .*Use double quotes/],
  ["a no-break space", withKey('group =\u00A0"Core"'), /line 4: .*no-break space/],
  ["a lone backslash", withKey('body = "\\d+"'), /line 4: .*Write a backslash as \\\\/],
  ["CR line ends", tfvars(`# Monitors\n${CLEAN}`.replaceAll("\n", "\r")), /end in CR alone/],
  ["a space after a heredoc's marker", tfvars(CLEAN.replace("<<-EOT", "$& ")), /line 5: .*after the heredoc's marker/],
  ["a Markdown fence", json('```json\n{}\n```'), /Markdown fence/],
  ["UTF-16", tfvars(utf16(CLEAN)), /UTF-16.*Save it as UTF-8/],
  ["a code page", tfvars(Buffer.from(`\n# café\n${CLEAN}`, "latin1")), /line 2 is not UTF-8/],
  ["an unescaped variable", withKey('body = "x ${id}"'), /"a": body: .*write \$\$\{id\}/],
  ["an unescaped secret", withKey('body = "${AWS_SSM:/x}"'), /line 4: .*write \$\$\{/],
  ["a function call", withKey("body = jsonencode({ a = 1 })"), /body: it calls jsonencode\(\)/],
  ["a function call for the list", tfvars("monitors = concat([], [])"), /monitors: it calls concat\(\)/],
  ["a bare word", withKey("type = api"), /type: .*Put text in quotes/],
  ["Python's True", withKey("public = True"), /Write true/],
  ["an inexact sum", withKey("timeout_ms = 1000 / 3"), /Write the result/],
  ["a block", tfvars(`status_page {\n  title = "x"\n}\n# status_page = 1\n${CLEAN}`), /status_page is written as a block/],
  ["a labelled block", tfvars(`tags "a" {\n}\n${CLEAN}`), /tags is written as a block/],
  ["JSON in a tfvars file", tfvars('{"monitors": []}'), /Rename it to terraform.tfvars.json/],
  ["curly quotes in JSON", json("{\n“monitors”: []}"), /line 2, column 1: curly quotes/],
  ["a trailing comma in JSON", json('{"monitors": [],}'), /Remove the comma/],
  ["a missing comma in JSON", json('{"tags": {} "monitors": []}'), /a comma is missing/],
  ["a comment in JSON", json('{// x\n"monitors": []}'), /JSON has no comments/],
  ["a key twice in JSON", json('{"monitors": [], "monitors": []}'), /given twice/],
  ["an empty JSON file", json(""), /it is empty/],
  ["no file", {}, /There is no terraform.tfvars here/],
])("%s: a message that names the cause", async (_title, files, cause) => {
  expect(await refusalOf(files)).toEqual([expect.stringMatching(cause)]);
});

test("the syntax errors of every file are listed together", async () => {
  expect(await refusalOf({ "terraform.tfvars": "a = 'x'", "b.auto.tfvars.json": "{" })).toEqual([
    expect.stringMatching(/^terraform.tfvars: line 1/),
    expect.stringMatching(/^b.auto.tfvars.json: line 1/),
  ]);
});

test("a named file is read alone", async () => {
  const config = await load({ ...tfvars("concurrency = 7"), "staging.tfvars": CLEAN }, "staging.tfvars");
  expect([config.concurrency, config.monitors.length]).toEqual([100, 1]);
});
