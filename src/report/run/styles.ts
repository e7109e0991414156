export const STYLES = `
:root { --on-series: #fff; --edge: #b9bcc2; --action: #d2d3d2; }
@media (prefers-color-scheme: dark) { :root { --on-series: #111317; --edge: #515866; --action: #434956; } }
.heading h1 { margin-bottom: 6px; }
.heading .badge { margin-left: 6px; font-size: 13px; line-height: 22px; }
.heading p span { display: inline-block; }
.query { margin-top: 24px; max-height: 260px; overflow: auto; font-size: 13px; }
.figures { grid-template-columns: repeat(4, 1fr); }
.lead { color: var(--muted); font-size: 14px; margin: -8px 0 12px; min-height: 8px; }
.time { margin-left: auto; white-space: nowrap; font-variant-numeric: tabular-nums; }
.chip { display: inline-block; min-width: 17px; padding: 0 4px; border-radius: 4px; color: var(--on-series); font: 700 11px/17px var(--sans); text-align: center; white-space: nowrap; }

.notices { padding-block: 2px; list-style: none; }
.notices li { padding: 13px 0; }
.notices li + li { border-top: 1px solid var(--line); }
.notices header { display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 0 16px; }
.notices h3 { color: var(--warning); }
.notices a { font-size: 13px; }
.notices p { margin-top: 2px; font-size: 14px; }
.notices code { padding: 1px 5px; border-radius: 4px; background: var(--sunken); color: var(--text); white-space: nowrap; }
.message { white-space: pre-wrap; }
.failure { margin-top: 24px; border-color: color-mix(in srgb, var(--tone) 35%, var(--line)); background: color-mix(in srgb, var(--tone) 5%, var(--surface)); }
.failure code { color: var(--tone); font-weight: 700; }

.caption { color: var(--muted); font-size: 12px; font-weight: 600; margin-bottom: 6px; }
.chart + .caption { margin-top: 14px; }
.timeline .axis { margin: 0 12px 0 0; font-weight: 400; text-align: right; }

summary { list-style: none; }
summary::-webkit-details-marker { display: none; }
summary::before { content: ""; display: inline-block; flex: none; width: 6px; height: 6px; margin: 0 8px 2px 1px; border: solid var(--muted); border-width: 0 1.5px 1.5px 0; transform: rotate(-45deg); }
[open] > summary::before { transform: translateY(-1px) rotate(45deg); }
.action { margin-top: 10px; padding-block: 14px; }
.action > summary { display: flex; align-items: baseline; gap: 8px; }
.action > summary::before { margin-right: 2px; }
.action > summary > .muted { white-space: nowrap; }
.parts { display: grid; grid-template-columns: minmax(0, 1fr); gap: 20px 32px; margin-top: 14px; }
.aside h3 { font-size: 13px; color: var(--muted); }
.aside pre { margin: 10px 0; padding: 12px 14px; max-height: 70vh; overflow: auto; white-space: pre; border-radius: 8px; background: var(--sunken); font-size: 12px; }
.aside > p { font-size: 13px; }
.stages { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)); gap: 0 32px; padding: 0; list-style: none; font-size: 13px; }
.stages li { display: grid; grid-template-columns: auto 1fr auto; align-items: baseline; align-content: start; gap: 1px 9px; padding: 10px 0 6px; }
.stages .chip { min-width: 23px; }
.stages b { font-weight: 600; }
.stages p, .stages i { grid-column: 2 / 4; }
.stages i { height: 3px; min-width: 3px; margin-top: 4px; border-radius: 2px; }
.more { margin-top: 14px; font-size: 13px; }
.more > summary { color: var(--muted); }
.operators { min-width: 520px; font-size: 13px; }

.graph-frame { padding: 20px 12px; border-radius: 8px; background: var(--page); }
.graph { position: relative; margin: 0 auto; }
.graph svg { position: absolute; width: 100%; height: 100%; overflow: visible; fill: none; stroke: var(--edge); }
.graph path { vector-effect: non-scaling-stroke; }
.operator { position: absolute; display: flex; flex-direction: column; padding: 8px 10px 12px; border: 1px solid var(--line); border-radius: 8px; background: var(--surface); font-size: 12px; line-height: 17px; scroll-margin: 30vh; container-type: inline-size; }
.operator.fed::before { content: ""; position: absolute; left: calc(50% - 6px); top: -8px; border: 6px solid transparent; border-top: 7px solid var(--edge); border-bottom: 0; }
.operator:is(.ran, .stopped, .failed)::after { content: ""; position: absolute; inset: auto 10px 5px; height: 3px; border-radius: 2px; background: linear-gradient(to right, var(--accent) var(--share), var(--sunken) 0); }
.operator header, .amounts { display: flex; align-items: center; gap: 6px; white-space: nowrap; }
.operator header { height: 20px; flex: none; }
.operator header b { font-size: 13px; overflow: hidden; text-overflow: ellipsis; }
.operator .badge { padding: 0 6px; font-size: 11px; line-height: 17px; }
.operator code { display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: var(--lines); overflow: hidden; color: var(--muted); font-size: 11px; line-height: 17px; }
.note, .amounts p { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.amounts:first-of-type { margin-top: auto; }
.amounts b { font-weight: 600; margin-right: 3px; }
.amounts .chips { display: flex; flex: none; gap: 2px; margin-left: auto; }
@container (max-width: 170px) { .amounts .chips { display: none; } }
@container (max-width: 140px) { .amounts, .note { font-size: 11px; letter-spacing: -0.02em; } .operator header { gap: 3px; } .operator header b { font-size: 12px; } .operator .badge { padding: 0 3px; font-size: 9px; } }
.operator.kept { border-color: var(--good); }
.operator.failed { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad); }
.operator.idle { border-style: dashed; border-color: var(--edge); background: var(--page); color: var(--muted); }
.operator:target { box-shadow: 0 0 0 2px var(--warning); }

.outputs { padding-block: 4px; }
.outputs > * + * { border-top: 1px solid var(--line); }
.output { position: relative; display: flex; flex-wrap: wrap; align-items: baseline; justify-content: space-between; gap: 0 20px; padding: 10px 0 10px 18px; font-size: 14px; }
.output::before { position: absolute; left: 0; top: 17px; }
.outputs table { width: calc(100% - 18px); margin: 0 0 8px 18px; font-size: 13px; }

@media (min-width: 860px) { .side-by-side { grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); } .side-by-side .aside { position: sticky; top: 16px; align-self: start; } }
@media (max-width: 859px) { .wide-only { display: none; } }
@media (max-width: 700px) {
  .figures { grid-template-columns: 1fr 1fr; }
  .graph-frame { padding: 14px 8px; margin-inline: -6px; }
  .action > summary { flex-wrap: wrap; row-gap: 0; }
  .action > summary > b { order: 1; width: 100%; padding-left: 17px; }
}
`;
