/** What the profile's page adds to the theme. */
export const STYLES = `
h4 { display: flex; justify-content: space-between; margin: 0 0 6px; color: var(--muted); font-size: 12px; font-weight: 600; line-height: 26px; }
small, .note { color: var(--muted); font-size: 12px; }
.note { margin-top: 8px; }
.closing { margin-top: 28px; font-size: 13px; }
abbr { text-decoration: underline dotted var(--muted); text-underline-offset: 3px; cursor: help; }
abbr:focus { outline: none; }
abbr:focus::after { content: attr(title); position: fixed; inset: auto 14px 14px; z-index: 1; width: fit-content; margin: auto; padding: 8px 14px; border-radius: 8px; background: var(--text); color: var(--page); white-space: normal; }

.findings { padding-block: 8px; font-size: 14px; }
.findings > div { display: grid; grid-template-columns: 130px 1fr; align-items: baseline; padding: 9px 0; }
.findings > div + div { border-top: 1px solid var(--line); }
.findings dd { display: flex; flex-wrap: wrap; gap: 2px 18px; }

.overview { padding-block: 8px 4px; }
.overview td { padding-block: 7px; vertical-align: middle; }
.overview code { white-space: nowrap; }
.name { width: 27%; font-weight: 500; }
.narrow { display: none; }
.overview .shape { padding-inline: 28px 18px; }
.gist { width: 40%; max-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; font-size: 13px; }
.spark { display: block; width: 112px; height: 20px; fill: var(--series-1); }
.meter { display: inline-block; width: 36px; height: 6px; margin-left: 8px; border-radius: 3px; vertical-align: 2px; background: linear-gradient(to right, var(--series-3) var(--share), var(--sunken) 0); }
.shares { display: flex; width: 112px; height: 10px; border-radius: 3px; overflow: hidden; background: var(--sunken); }
.shares i { background: var(--series-2); }
.shares i:nth-child(even) { opacity: 0.55; }

.correlations { display: flex; flex-wrap: wrap; gap: 20px 48px; }
.correlations .scrolls { flex: 1 1 auto; max-width: 100%; }
.matrix { margin: 0 auto; }
.pairs { flex: 1 1 300px; min-width: 0; }
.pairs td { padding-block: 6px; font-size: 13px; }
.pairs i { display: inline-block; width: 12px; height: 12px; margin-left: 10px; border-radius: 3px; vertical-align: -1px; }

.column { margin-bottom: 14px; scroll-margin-top: 14px; font-size: 13px; }
.column:target { border-color: var(--accent); }
.column header { display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 10px; margin-bottom: 8px; }
.column h3 { font-size: 16px; }
.column header code { margin-right: auto; font-size: 13px; }
.only { color: var(--text); font-weight: 600; }
.parts { display: grid; grid-template-columns: minmax(0, 23fr) minmax(0, 32fr) minmax(0, 45fr); gap: 14px 36px; }
.facts > div { display: flex; justify-content: space-between; gap: 12px; line-height: 26px; }
.facts > div + div { border-top: 1px solid var(--sunken); }
.column dt { color: var(--muted); white-space: nowrap; }
.facts dd { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; font-variant-numeric: tabular-nums; }
.facts small { margin-right: 4px; }
.top { display: grid; grid-template-columns: minmax(0, 1fr) auto auto; gap: 2px 0; align-items: baseline; padding: 0; line-height: 21px; }
.top li { display: contents; }
.top small { min-width: 50px; }
.top li > :not(.bar) { padding-left: 10px; text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.bar { grid-column: 1; padding: 0 6px; border-radius: 3px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; background: linear-gradient(to right, color-mix(in srgb, var(--hue, var(--series-1)) 20%, transparent) var(--share), transparent 0); }
.of-labels { --hue: var(--series-2); }
.bar:only-child { background: var(--sunken); }
.parts > :nth-child(2):last-child { grid-column: 2 / -1; }
.key { font-weight: 400; }
.key::before { content: ""; display: inline-block; width: 9px; height: 9px; margin-right: 6px; border-radius: 2px; background: var(--series-3); }
.quantiles { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 4px 8px; margin-top: 10px; padding-top: 8px; border-top: 1px solid var(--sunken); font-size: 12px; text-align: center; }
.quantiles dt { font-size: 11px; }
.quantiles.long { display: block; columns: 2 180px; column-gap: 20px; text-align: left; }
.quantiles.long > div { display: grid; grid-template-columns: 48px 1fr; align-items: baseline; break-inside: avoid; font-variant-numeric: tabular-nums; }

@media (max-width: 900px) {
  .parts { grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); }
  .spread:nth-child(3) { grid-column: 1 / -1; }
}
@media (max-width: 700px) {
  .wide { display: none; }
  .narrow { display: block; font-size: 11px; font-weight: 400; }
  .name { width: 100%; }
  .overview :is(th, td) { padding-inline: 0 10px; }
  .overview td { font-size: 13px; }
  .overview .shape { padding-inline: 4px 0; }
  .spark, .shares { width: 56px; }
  .findings > div { grid-template-columns: 1fr; gap: 6px; }
  .parts { display: flex; flex-direction: column; }
  .figures > div:last-child { grid-column: 1 / -1; }
}
`;
