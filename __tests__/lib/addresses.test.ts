import { website } from "../support/config";
import { readJson } from "../support/files";
import { stackOf } from "../support/stack-graph";

// A changed address replaces the resource in every deployment. Addresses may be added to the fixture, and never changed.
const RELEASED = readJson(__dirname, "../fixtures/addresses.json");

const COMMON = { alert_email: "you@example.com", monitors: [website("home")] };
const CONFIGS = {
  default: COMMON,
  "every part": {
    ...COMMON,
    regions: ["us-east-1", "eu-west-1"],
    scripts: "journey.js",
    status_page: { logo: "logo.svg" },
    status_page_domain: "status.example.com",
    status_page_zone_id: "Z0123",
    monitors: Array.from({ length: 1001 }, (_, index) => website(`m${index}`, { alarm: index === 0 })),
  },
  "lambda runner": { ...COMMON, runner: "lambda" },
};

test.each(Object.keys(CONFIGS))("the released Terraform addresses are all still there: %s", (name) => {
  const { resources } = stackOf(CONFIGS[name], {
    "journey.js": "exports.handler = async () => {};",
    "logo.svg": "<svg/>",
  });
  const addresses = resources.map(({ address }) => address);
  expect(RELEASED[name].length).toBeGreaterThan(30);
  expect(RELEASED[name].filter((address) => !addresses.includes(address))).toEqual([]);
});
