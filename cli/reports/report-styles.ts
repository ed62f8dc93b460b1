// The HTML report's styles, for a screen and for paper. The bars have the page's colours.

export const reportStyles = (accent = "#3b5bdb"): string => `
:root { --line: #dde1e7; --muted: #5a6270; color-scheme: light; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
* { box-sizing: border-box; margin: 0; }
body { max-width: 52rem; margin: 0 auto; padding: 2.5rem 1.25rem; color: #171b22; background: #fff;
  font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; overflow-wrap: break-word; }
a { color: inherit; text-decoration: none; }
header { padding-bottom: 1rem; margin-bottom: 1.5rem; border-bottom: 3px solid ${accent}; }
.brand { display: flex; align-items: center; gap: 0.75rem; margin-bottom: 1.25rem; font-size: 1.15em; font-weight: 600; }
.brand img { height: 2.25rem; max-width: 12rem; object-fit: contain; }
h1 { font-size: 1.9em; line-height: 1.2; }
h2 { font-size: 1.15em; overflow-wrap: anywhere; }
.period { color: var(--muted); font-size: 1.15em; }
.caution { margin-bottom: 0.75rem; padding: 0.4rem 0.75rem; border-left: 3px solid #e5b032; background: #fdf6e3; }

table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.4rem 0 0.4rem 1rem; border-bottom: 1px solid var(--line); text-align: right; vertical-align: baseline; }
tr > :first-child { padding-left: 0; text-align: left; }
thead th, dt, .axis, .legend, footer { color: var(--muted); font-size: 0.85em; font-weight: 400; }
.overview { margin-bottom: 2rem; }
.overview tbody th { font-weight: 600; overflow-wrap: anywhere; }
.overview td, .incidents td:last-child { white-space: nowrap; }
.incidents { margin-top: 0.75rem; }
.incidents td { font-size: 0.9em; }
.incidents td:first-child { width: 13em; }
.incidents td:nth-child(2) { text-align: left; overflow-wrap: anywhere; }
.incidents tbody tr:last-child td { border: 0; }
.incidents em, s { color: var(--muted); }

.verdict { display: inline-block; padding: 0.1em 0.6em; border-radius: 1em; font-size: 0.8em; font-weight: 600; white-space: nowrap; }
.met { color: #17734a; background: #e3f5ec; }
.missed { color: #bf2730; background: #fde9ea; }
.unsure { color: #8a5a00; background: #fdf6e3; }

section { margin-top: 1rem; padding: 1rem 1.25rem; border: 1px solid var(--line); border-radius: 8px; }
.title { display: flex; justify-content: space-between; align-items: baseline; gap: 1rem; margin-bottom: 0.5rem; }
.title p { flex: none; }
.title b { margin-left: 0.4rem; font-size: 1.3em; }
svg { display: block; width: 100%; height: 2.5rem; }
.axis { display: flex; justify-content: space-between; margin-top: 0.2rem; }
dl { display: grid; grid-template-columns: repeat(4, 1fr); gap: 0.5rem 1rem; margin-top: 0.75rem; }
dl div { display: flex; flex-direction: column; justify-content: space-between; }
dd { font-weight: 600; }

.legend { display: flex; flex-wrap: wrap; gap: 0.25rem 1rem; padding: 0; list-style: none; }
.legend i { display: inline-block; width: 0.8em; height: 0.8em; margin-right: 0.4em; background: var(--bar); }
path { fill: var(--bar); }
.ok { --bar: #46b683; }
.slow { --bar: #e5b032; }
.minor { --bar: #ee8434; }
.major { --bar: #dc3c44; }
.in-maintenance { --bar: #5b92ea; }
.none { --bar: #c3c8d1; }

footer { margin-top: 2rem; }
footer h2 { font-size: 1em; }
footer p { margin-top: 0.4rem; }

@media screen and (max-width: 40rem) {
  body { font-size: 14px; }
  section { padding: 0.75rem; }
  th, td { padding-left: 0.5rem; }
  dl { grid-template-columns: 1fr 1fr; }
  .overview { font-size: 0.9em; }
  .overview :is(th, td):nth-child(n + 5) { display: none; }
  .title { flex-wrap: wrap; gap: 0 1rem; }
  .incidents td:first-child { width: 7.5em; }
}

@page { margin: 16mm; @bottom-right { content: counter(page) " / " counter(pages); color: #5a6270; font: 8pt system-ui, sans-serif; } }
@media print {
  body { max-width: none; padding: 0; font-size: 9.5pt; }
  section { padding: 0.75rem 0 0; border-width: 1px 0 0; border-radius: 0; }
  section, .summary, tr, footer { break-inside: avoid; }
  .legend { break-after: avoid; }
}
`;
