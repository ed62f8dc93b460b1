import { LIMITS } from "../../limits";
import { holdsCredential } from "../../monitors/credentials";
import { isRecord, type Path } from "../../util/collections";
import { UserError } from "../../util/errors";
import { truncate } from "../../util/text";
import { lineAt, type SourceFile } from "./lines";
import { suggestion } from "./suggestions";

const MAX_SHOWN = 200;

export class ConfigError extends UserError {
  override name = "ConfigError";

  constructor(readonly problems: readonly string[]) {
    const more = problems.length > MAX_SHOWN ? [`... and ${problems.length - MAX_SHOWN} more problems.`] : [];
    super([...problems.slice(0, MAX_SHOWN), ...more].join("\n"));
  }
}

export function tooManyMonitors(source: string, count: number): ConfigError {
  return new ConfigError([
    `${source}: there are ${count} monitors, and one stack holds ${LIMITS.monitors}. Split them over two configs.`,
  ]);
}

interface PlaceDetails {
  /** What messages call it, as in `monitors[2] "api"`. */
  label?: string;
  /** Where it is in its file. */
  base?: Path;
  /** Translates a key to this file format's spelling, such as a blueprint's camelCase. */
  spell?: (key: string, depth: number) => string;
  /** Where a value was written, if that is somewhere else, such as in a template. */
  writtenAt?: (path: Path) => [Place, Path] | undefined;
  /** What has been reported here. Set where many monitors come from one text, so that a mistake is listed once. */
  reported?: Set<string>;
}

/** A location in a config file at which to report problems. All places of one load share the same list. */
export class Place {
  readonly file: SourceFile;

  constructor(
    readonly problems: string[],
    file: string | SourceFile,
    private readonly details: PlaceDetails = {},
  ) {
    this.file = typeof file === "string" ? { label: file } : file;
  }

  with(details: PlaceDetails): Place {
    return new Place(this.problems, this.file, { ...this.details, ...details });
  }

  /** The place of one entry of a list or a map. */
  entry(base: Path, name?: unknown, label = this.pathText(base)): Place {
    return this.with({ base, label: typeof name === "string" ? `${label} ${quote(name)}` : label });
  }

  /** The same place, but problems reported to it are discarded. */
  muted(): Place {
    return new Place([], this.file.label, { spell: this.details.spell });
  }

  spell(key: string, depth: number): string {
    return this.details.spell?.(key, depth) ?? key;
  }

  /** Like `suggestion`, but skips the search once there are more problems than will be shown. */
  suggest(typed: string, candidates: () => Iterable<string>): string {
    return this.problems.length < MAX_SHOWN ? suggestion(typed, candidates()) : "";
  }

  private spelt(path: Path): Path {
    return path.map((step, depth) =>
      typeof step === "number" || path[depth - 1] === "headers" ? step : this.spell(step, depth),
    );
  }

  /** The file, the line of the value at this path, and the entry. */
  heading(path: Path = []): string {
    const { base = [], label } = this.details;
    const line = this.file.lines && lineAt(this.file.lines(), [...base, ...this.spelt(path)]);
    return [this.file.label, line && `line ${line}`, label].filter(Boolean).join(": ");
  }

  pathText(path: Path): string {
    const part = (step: string | number): string =>
      typeof step === "number" ? `[${step}]` : /^[\w-]{1,100}$/.test(step) ? `.${step}` : `[${quote(step)}]`;
    return this.spelt(path).map(part).join("").replace(/^\./, "");
  }

  private add(path: Path, messageFor: (path: Path) => string): void {
    const [place, at] = this.details.writtenAt?.(path) ?? [this, path];
    const [message, { reported }] = [messageFor(at), place.details];
    if (reported?.has(message)) return;
    reported?.add(message);
    this.problems.push(`${place.heading(at)}: ${message}`);
  }

  private prefix(path: Path): string {
    return path.length > 0 ? `${this.pathText(path)}: ` : "";
  }

  report(message: string, path: Path = []): void {
    this.add(path, (at) => this.prefix(at) + message);
  }

  /** For a message that names the last key of the path itself. */
  reportKey(message: string, path: Path): void {
    this.add(path, (at) => this.prefix(at.slice(0, -1)) + message);
  }

  /** Reports "KEY is VALUE; RULE." */
  refuse(path: Path, value: unknown, rule: string): void {
    const hidden = typeof value === "string" && holdsCredential(String(path.at(-1)));
    const problem = `is ${hidden ? "not usable" : describe(value)}; ${rule}${rule.endsWith("?") ? "" : "."}`;
    this.add(path, (at) => `${this.pathText(at) || "it"} ${problem}`);
  }
}

export function quote(text: string): string {
  return JSON.stringify(truncate(text, 100));
}

function describe(value: unknown): string {
  if (value === undefined) return "missing";
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : `a list of ${value.length}`;
  if (isRecord(value)) return "an object";
  // A URL may hold a password.
  return typeof value === "string"
    ? quote(value.replace(/^((?:\w+:\/\/)?[^:/@\s]*:)(?!\/\/)\S*@/, "$1***@"))
    : String(value);
}

/** Runs `work`, and adds a ConfigError that it throws to `problems` instead of aborting the whole load. */
export function collecting<T>(problems: string[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    for (const problem of error.problems) problems.push(problem);
    return undefined;
  }
}
