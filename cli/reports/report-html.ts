// A report as one HTML file, which needs no script and no other file.
import type { PublishedDay, PublishedIncident, PublishedPage } from "../../model/formats/published";
import { BAR_KINDS, barKindOf, MAJOR_OUTAGE_BELOW_PERCENT, type BarKind } from "../../model/formats/status-words";
import { wordsOf } from "../../model/languages";
import { durationIn, fill, reasonIn, type Words } from "../../model/languages/words";
import { groupBy } from "../../model/util/collections";
import { escapeMarkup } from "../../model/util/text";
import { DAY } from "../../model/util/time";
import { monthOf } from "../../status-lambda/history/calendar";
import { ENOUGH_COVERAGE, hasLittleData, isUnfinished, type ReportRow, type ReportScope } from "./report";
import { reportStyles } from "./report-styles";

export interface ChartedRow extends ReportRow {
  bars: PublishedDay[];
}

/** Markup, in which all text has been escaped. */
class Html {
  constructor(readonly markup: string) {}
}

type Part = Html | string | number | false | null | undefined | Part[];

function markupOf(part: Part): string {
  if (Array.isArray(part)) return part.map(markupOf).join("");
  if (part instanceof Html) return part.markup;
  return part === false || part === null || part === undefined ? "" : escapeMarkup(String(part));
}

const markup = (strings: TemplateStringsArray, ...parts: Part[]): Html =>
  new Html(String.raw({ raw: strings }, ...parts.map(markupOf)));

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

class ReportPage {
  private readonly words: Words;
  private readonly percents: Intl.NumberFormat;
  private readonly moments: Intl.DateTimeFormat;

  constructor(
    private readonly page: PublishedPage,
    private readonly scope: ReportScope,
  ) {
    const { language = "en", time_zone: timeZone } = page;
    this.words = wordsOf(page);
    this.percents = new Intl.NumberFormat(language, { style: "percent", maximumFractionDigits: 6 });
    this.moments = new Intl.DateTimeFormat(language, { dateStyle: "medium", timeStyle: "short", timeZone });
  }

  render(rows: readonly ChartedRow[], logo: string | undefined): Html {
    const { page, scope, words } = this;
    const [period, { report }] = [this.periodInWords(), words];
    const axis = this.axis();
    return markup`<!doctype html>
<html lang="${page.language ?? "en"}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${page.title} · ${report.title} · ${period}</title>
<style>${new Html(reportStyles(page.accent_color))}</style>
</head>
<body>
<header>
<p class="brand">${logo && markup`<img src="${logo}" alt="">`}${page.title}</p>
<h1>${report.title}</h1>
<p class="period">${period}</p>
</header>
<main>
${page.sample && markup`<p class="caution">${words.warnings.sample}</p>`}
${isUnfinished(scope) && markup`<p class="caution">${report.unfinished}</p>`}
${rows.length > 1 && this.overview(rows)}
${this.legend()}
${rows.map((row) => this.section(row, axis))}
</main>
<footer>
<h2>${report.methodHeading}</h2>
<p>${fill(report.method, { percent: this.percent(ENOUGH_COVERAGE) })}</p>
<p>${fill(report.made, { time: this.moments.format(scope.now), zone: page.time_zone })}</p>
</footer>
</body>
</html>
`;
  }

  /** These days were cut in the page's zone already. */
  private dates(options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
    return new Intl.DateTimeFormat(this.page.language ?? "en", { ...options, timeZone: "UTC" });
  }

  private periodInWords(): string {
    const { firstDay, lastDay } = this.scope.period;
    const isOneMonth =
      monthOf(firstDay) === monthOf(lastDay) &&
      [firstDay - 1, lastDay + 1].every((day) => monthOf(day) !== monthOf(firstDay));
    return isOneMonth
      ? this.dates({ month: "long", year: "numeric" }).format(firstDay * DAY)
      : this.dates({ dateStyle: "long" }).formatRange(firstDay * DAY, lastDay * DAY);
  }

  private percent(value: number): string {
    return this.percents.format(value / 100);
  }

  /** As the page shows it. */
  private uptime({ uptime }: ReportRow): string {
    if (uptime === null) return "–";
    const minimumFractionDigits = uptime === 100 ? 0 : 2;
    return (uptime / 100).toLocaleString(this.page.language ?? "en", { style: "percent", minimumFractionDigits });
  }

  private duration(seconds: number | null): string {
    return seconds ? durationIn(this.words, seconds) : "–";
  }

  private timeDown({ down_seconds: seconds, uptime }: ReportRow): string {
    return uptime === 100 ? `0${this.words.units.min}` : this.duration(seconds);
  }

  private verdict(row: ReportRow): Part {
    const { report } = this.words;
    if (row.met === false) return markup`<span class="verdict missed">${report.missed}</span>`;
    if (hasLittleData(row)) return markup`<span class="verdict unsure">${report.littleData}</span>`;
    return row.met && markup`<span class="verdict met">${report.met}</span>`;
  }

  private overview(rows: readonly ReportRow[]): Html {
    const { report, list } = this.words;
    const all: [label: string, cellOf: (row: ReportRow) => string | false][] = [
      [list.uptime, (row) => this.uptime(row)],
      [report.target, ({ target }) => target !== null && this.percent(target)],
      [report.down, (row) => this.timeDown(row)],
      [report.excluded, ({ excluded_seconds: seconds }) => seconds > 0 && this.duration(seconds)],
      [report.outages, ({ outages }) => String(outages)],
    ];
    const columns = all.filter(([, cellOf]) => rows.some(cellOf));
    const lines = rows.map((row) => {
      const name = markup`<th scope="row"><a href="#${row.name}">${row.display_name}</a> ${this.verdict(row)}</th>`;
      return markup`<tr>${name}${columns.map(([, cellOf]) => markup`<td>${cellOf(row) || "–"}</td>`)}</tr>\n`;
    });
    const labels = [report.service, ...columns.map(([label]) => label)];
    const heading = labels.map((label) => markup`<th scope="col">${label}</th>`);
    return markup`<table class="overview"><thead><tr>${heading}</tr></thead><tbody>\n${lines}</tbody></table>`;
  }

  private legend(): Html {
    const { days, states, report } = this.words;
    const labels: Record<BarKind, string> = {
      ok: days.noOutages,
      slow: states.degraded,
      minor: states.outage,
      major: fill(report.below, { percent: this.percent(MAJOR_OUTAGE_BELOW_PERCENT) }),
      "in-maintenance": states.maintenance,
      none: days.noData,
    };
    return markup`<ul class="legend">${BAR_KINDS.map((kind) => markup`<li><i class="${kind}"></i>${labels[kind]}</li>`)}</ul>`;
  }

  private axis(): Html {
    const { firstDay, lastDay } = this.scope.period;
    const format = this.dates({ dateStyle: "medium" });
    const ends = firstDay === lastDay ? [firstDay] : [firstDay, lastDay];
    return markup`<p class="axis">${ends.map((day) => markup`<span>${format.format(day * DAY)}</span>`)}</p>`;
  }

  /** One path for each colour, which keeps a year of many services small. A bad day is taller, for a print in grey. */
  private chart({ bars, display_name: name }: ChartedRow): Html {
    const paths = [...groupBy(bars.keys(), (index) => barKindOf(bars[index] ?? null))].map(([kind, indexes]) => {
      const height = { major: 10, minor: 9, none: 2 }[kind as string] ?? 7;
      return markup`<path class="${kind}" d="${indexes.map((index) => `M${index * 10 + 1} 10h8v-${height}h-8z`).join("")}"/>`;
    });
    const label = fill(this.words.report.chart, { name });
    return markup`<svg role="img" aria-label="${label}" viewBox="0 0 ${bars.length * 10} 10" preserveAspectRatio="none">${paths}</svg>`;
  }

  private figures(row: ReportRow): Html {
    const { report, states, days } = this.words;
    const { target, budget_left_seconds: left, latency_median_ms: median, latency_p95_ms: p95 } = row;
    const budget = left !== null && durationIn(this.words, Math.abs(left));
    const figures: [label: string, value: string | false][] = [
      [report.down, this.timeDown(row)],
      [states.maintenance, this.duration(row.maintenance_seconds)],
      [report.excluded, this.duration(row.excluded_seconds)],
      [days.noData, this.duration(row.no_data_seconds)],
      [report.target, target !== null && this.percent(target)],
      [(left ?? 0) < 0 ? report.budgetExceeded : report.budgetLeft, budget],
      [report.recovery, this.duration(row.mean_recovery_seconds)],
      [report.latency, median !== null && `${median} ms / ${p95} ms`],
    ];
    return markup`<dl>${figures.map(([label, value]) => value && markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
  }

  private incident(incident: PublishedIncident): Html {
    const { started_at, duration_seconds, reason, excluded_reason } = incident;
    const { incidents, report } = this.words;
    const length = duration_seconds === null ? report.ongoing : durationIn(this.words, duration_seconds);
    const isExcluded = excluded_reason !== undefined;
    return markup`<tr><td>${this.moments.format(new Date(started_at))}</td><td>${reasonIn(this.words, reason)}${
      isExcluded && markup`<br><em>${fill(incidents.excluded, { reason: excluded_reason })}</em>`
    }</td><td>${isExcluded ? markup`<s>${length}</s>` : length}</td></tr>\n`;
  }

  private section(row: ChartedRow, axis: Html): Html {
    const { report, incidents } = this.words;
    const coverage = fill(report.coverage, { percent: this.percent(row.coverage) });
    return markup`<section id="${row.name}">
<div class="summary">
<div class="title"><h2>${row.display_name}</h2><p>${this.verdict(row)} <b>${this.uptime(row)}</b></p></div>
${hasLittleData(row) && markup`<p class="caution">${coverage}</p>`}
${this.chart(row)}${axis}
${this.figures(row)}
</div>
${
  row.incidents.length > 0 &&
  markup`<table class="incidents"><thead><tr><th colspan="3" scope="colgroup">${incidents.heading}</th></tr></thead><tbody>\n${row.incidents.map((each) => this.incident(each))}</tbody></table>`
}
</section>
`;
  }
}

/** `logo` is a data URL. */
export function reportHtml(
  rows: readonly ChartedRow[],
  scope: ReportScope,
  page: PublishedPage,
  logo: string | undefined,
): string {
  return new ReportPage(page, scope).render(rows, logo).markup;
}
