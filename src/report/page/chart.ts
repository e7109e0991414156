import { type Html, html } from './html.js';

/** The marks of Observable Plot that a page can draw. `browser/charts.ts` has each of them. */
export type MarkName =
  | 'areaY'
  | 'barX'
  | 'barY'
  | 'cell'
  | 'dot'
  | 'lineY'
  | 'rect'
  | 'rectY'
  | 'ruleX'
  | 'ruleY'
  | 'text'
  | 'tickX';

export interface ChartMark {
  readonly mark: MarkName;
  readonly data: readonly unknown[];
  /** The mark's options. A channel is the name of a field; `{ title: 'field', tip: true }` adds a tooltip. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/**
 * The options of `Plot.plot` as JSON, less `width`: a chart is as wide as its place, and is drawn
 * again when that changes. Colours such as `var(--series-1)` follow the theme.
 */
export interface Chart {
  /** What the chart shows, for those who cannot see it. */
  readonly description: string;
  readonly height: number;
  readonly marks: readonly ChartMark[];
  readonly [option: string]: unknown;
}

export function chart({ description, ...options }: Chart): Html {
  return html`<div
    class="chart"
    role="img"
    aria-label="${description}"
    style="min-height: ${options.height}px"
    data-chart="${JSON.stringify(options)}"
  ></div>`;
}
