// Converts a Gatus config.
import { RANGES } from "../../model/limits";
import { MINUTE, SECOND } from "../../model/util/time";
import {
  CannotImport,
  tryConvert,
  type Conversion,
  type ConvertedMonitor,
  type Draft,
  type Keys,
} from "../common/draft";
import { clamp, nearestAllowed, NEW_CERTIFICATE_WARNINGS } from "../common/monitor-keys";
import { Notes, type Note } from "../common/notes";
import { Section } from "../common/section";
import type { SourceVariables } from "../common/source-variables";
import { convertAlerts, type Thresholds } from "./alerts";
import { convertEndpoint } from "./endpoint";
import type { GatusConfig } from "./files";
import { convertWindow } from "./maintenance";
import { resolverPlacement } from "./resolvers";
import { durationMs } from "./syntax";

const DEFAULT_INTERVAL_MS = MINUTE;
const [, MAX_PERIOD_MINUTES] = RANGES.period_minutes;
/** Gatus looks once a period, so it rarely sees a job that is a little late. */
const USUAL_GRACE_MINUTES = 60;

const DIFFERENCES = [
  "A 5xx, a 429, a timeout or a network error is tried twice more, where Gatus tries once. retries = 0 stops that.",
  "A request that gets no answer is always down, where Gatus could pass it with a condition such as [STATUS] < 400.",
  "People are told of every recovery, whatever send-on-resolved said.",
  NEW_CERTIFICATE_WARNINGS,
];

const EXPLAINED = new Map<string, Note>([
  ["client.tunnel", { kind: "action", text: "client.tunnel is dropped, so the host must be within direct reach." }],
  [
    "client.identity-aware-proxy",
    { kind: "action", text: "client.identity-aware-proxy is dropped, so the request is not signed in." },
  ],
]);

/** `thresholds` is undefined when nobody was told. */
type Convert = (endpoint: Section, thresholds: Thresholds | undefined) => ConvertedMonitor;

function convertExternal(
  endpoint: Section,
  { failures: threshold, passes }: Thresholds = { failures: 1, passes: 1 },
): ConvertedMonitor {
  const { notes } = endpoint;
  const periodMs = endpoint.section("heartbeat").read("interval", durationMs);
  endpoint.ignore("token");
  notes.add("action", 'The job must report in a new way. After the deploy, "perch push-url NAME" prints how.');
  if (!periodMs)
    notes.add(
      "differs",
      "It had no heartbeat, so its period is a year. Lower period_minutes to hear when it falls silent.",
    );
  const period_minutes = periodMs ? clamp("period_minutes", periodMs / MINUTE, notes) : MAX_PERIOD_MINUTES;
  // Each missed heartbeat is one failure, so Gatus stays quiet for the periods before the last.
  const quietMinutes = periodMs ? (threshold - 1) * period_minutes : 0;
  const grace_minutes = nearestAllowed(
    "grace_minutes",
    Math.max(quietMinutes, Math.min(period_minutes, USUAL_GRACE_MINUTES)),
  );
  if (quietMinutes > USUAL_GRACE_MINUTES)
    notes.add(
      "action",
      "As in Gatus, a silent job alerts only after several periods. Lower grace_minutes to hear sooner.",
    );
  if (threshold > 1)
    notes.add("differs", "A job that reports a failure now alerts at once, since its next report may be a day away.");
  if (passes > 1) notes.add("differs", "A job now recovers with its first good report.");
  return { keys: { type: "push", period_minutes, grace_minutes } };
}

function refuseSuite(): never {
  throw new CannotImport("Suites are not converted. Write the steps as monitors with after and extractors");
}

function pageOf(ui: Section): Keys {
  return {
    title: ui.text("title") ?? ui.text("header"),
    description: ui.text("description"),
    links: ui.sections("buttons").map((button) => ({ label: button.text("name"), url: button.text("link") })),
  };
}

function privatePageOf(file: Section, behindSignIn: boolean): string | undefined {
  const security = file.section("security");
  security.ignore(...security.keys());
  if (security.keys().length > 0) return "Gatus's page had a sign-in.";
  if (behindSignIn) return "These files seem to put a sign-in in front of Gatus's page.";
  file.notes.add(
    "exposure",
    'Anyone can see the page. If the old one was on a private network or behind a proxy\'s sign-in, run "perch password".',
  );
  return undefined;
}

export function convertGatus(
  { values, anchors, behindSignIn, notes }: GatusConfig,
  variables: SourceVariables,
): Conversion {
  const file = new Section(values, notes.add("differs", ...DIFFERENCES));
  const alerting = file.section("alerting");
  const sharedWindows = convertWindow(file.section("maintenance"));

  const locationOf = resolverPlacement([...file.list("endpoints"), ...file.list("services")]);
  const polled: Convert = (endpoint, thresholds) => {
    const { keys, watchesDomain } = convertEndpoint(endpoint, variables);
    return {
      keys: {
        ...keys,
        location: locationOf(endpoint),
        alarm_after_failures: thresholds && clamp("alarm_after_failures", thresholds.failures, endpoint.notes),
        recover_after_passes: thresholds && clamp("recover_after_passes", thresholds.passes, endpoint.notes),
      },
      watchesDomain,
      intervalSeconds: (endpoint.read("interval", durationMs) || DEFAULT_INTERVAL_MS) / SECOND,
    };
  };
  const draftsOf = (key: string, convert: Convert): Draft[] =>
    file.list(key).map((value, index) => {
      const endpoint = new Section(value, new Notes());
      const identity = { title: endpoint.text("name") ?? `${key}[${index}]`, group: endpoint.text("group") };
      return tryConvert(identity, endpoint.notes, () => {
        const { thresholds, ...routes } = convertAlerts(endpoint, alerting);
        const check = convert(endpoint, thresholds);
        const windows = [...sharedWindows, ...endpoint.sections("maintenance-windows").flatMap(convertWindow)];
        const keys = {
          ...check.keys,
          enabled: endpoint.flag("enabled") === false ? false : undefined,
          alarm: thresholds ? undefined : false,
        };
        // This only hides things from the page, and Perch publishes no URL, error or condition.
        endpoint.ignore("ui");
        endpoint.noteUnread(EXPLAINED);
        return { ...check, ...routes, keys, windows };
      });
    });

  const drafts = [
    ...draftsOf("endpoints", polled),
    ...draftsOf("services", polled),
    ...draftsOf("external-endpoints", convertExternal),
    ...draftsOf("suites", refuseSuite),
  ];
  const settings = { status_page: pageOf(file.section("ui")) };
  const privatePage = privatePageOf(file, behindSignIn);
  file.ignore(...anchors);
  file.noteUnread();
  return { tool: "Gatus", drafts, settings, privatePage, notes };
}
