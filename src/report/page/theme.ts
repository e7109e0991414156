/** The colours of both schemes, and the look of the parts that all pages share. */
export const THEME = `
:root {
  color-scheme: light dark;
  --page: #f6f6f3; --surface: #fff; --sunken: #efefeb; --line: #deded8;
  --text: #1b1d21; --muted: #5f636b; --accent: #2f5fd0;
  --good: #17734a; --warning: #94590a; --bad: #bd2c2c;
  --series-1: #3f6fdc; --series-2: #1a9c8c; --series-3: #e09a2b; --series-4: #9463d6;
  --series-5: #dc6485; --series-6: #6ea63a; --series-7: #3aa6d0; --series-8: #b5754a;
  --sans: system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111317; --surface: #1a1d23; --sunken: #252931; --line: #323741;
    --text: #e8eaee; --muted: #9ea4b0; --accent: #86a9ff;
    --good: #5fd09a; --warning: #ecb65c; --bad: #ff8a85;
    --series-1: #6690f2; --series-2: #35b9a8; --series-3: #e8ad4d; --series-4: #ad86e8;
    --series-5: #e9829e; --series-6: #8bbf58; --series-7: #5cbde3; --series-8: #cc9168;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 var(--sans); overflow-wrap: anywhere; -webkit-text-size-adjust: 100%; }
main, footer { max-width: 1120px; margin: 0 auto; padding: 40px 28px 0; }
footer { padding-bottom: 40px; color: var(--muted); font-size: 13px; }
h1, h2, h3, p, ul, ol, dl, dd, pre { margin: 0; }
h1 { font-size: 28px; line-height: 1.2; letter-spacing: -0.02em; }
h2 { font-size: 18px; letter-spacing: -0.01em; margin-bottom: 12px; }
h3 { font-size: 15px; }
section { margin-top: 36px; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: 0.88em/1.5 var(--mono); }
pre { white-space: pre-wrap; }
summary { cursor: pointer; }
.eyebrow { color: var(--muted); font-size: 12px; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase; margin-bottom: 6px; }
.muted { color: var(--muted); }
.card { background: var(--surface); border: 1px solid var(--line); border-radius: 10px; padding: 18px 20px; min-width: 0; }
.scrolls { overflow-x: auto; }
.good { --tone: var(--good); } .warning { --tone: var(--warning); } .bad { --tone: var(--bad); } .accent { --tone: var(--accent); }
.badge { display: inline-block; padding: 1px 9px; border-radius: 99px; font: 600 12px/20px var(--sans); letter-spacing: 0; white-space: nowrap; vertical-align: middle; color: var(--tone, var(--muted)); background: color-mix(in srgb, var(--tone, var(--muted)) 13%, transparent); }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); margin-top: 24px; padding: 0; overflow: hidden; }
.figures > div { padding: 14px 20px 16px; box-shadow: 1px 0 var(--line), 0 1px var(--line); }
.figures dt, .figures small { display: block; color: var(--muted); font-size: 13px; font-weight: 400; letter-spacing: 0; }
.figures dd { font-size: 22px; font-weight: 650; letter-spacing: -0.02em; line-height: 1.4; color: var(--tone, inherit); }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th, td { padding: 8px 10px; text-align: left; vertical-align: baseline; }
th { color: var(--muted); font-size: 12px; font-weight: 600; white-space: nowrap; }
td { border-top: 1px solid var(--line); }
tr > :first-child { padding-left: 0; } tr > :last-child { padding-right: 0; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.chart { min-width: 0; color: var(--muted); }
.chart svg { display: block; overflow: visible; font: 11px var(--sans); --plot-background: var(--surface) !important; }
.chart [aria-label="tip"] { color: var(--text); stroke: var(--line); font-size: 12px; }
@media (max-width: 600px) {
  main, footer { padding: 24px 14px 0; }
  footer { padding-bottom: 24px; }
  h1 { font-size: 23px; }
  section { margin-top: 28px; }
  .card:where(:not(.figures)), .figures > div { padding: 12px 14px; }
  .figures dd { font-size: 19px; }
}
`;
