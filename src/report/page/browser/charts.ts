// The only script of a page. The build bundles it with the parts of Observable Plot that it uses.
import {
  areaY,
  barX,
  barY,
  cell,
  dot,
  lineY,
  plot,
  rect,
  rectY,
  ruleX,
  ruleY,
  text,
  tickX,
} from '@observablehq/plot';
import type { Markish, PlotOptions } from '@observablehq/plot';
import type { ChartMark, MarkName } from '../chart.js';

const MARKS: Record<MarkName, (data: unknown[], options?: object) => Markish> = {
  areaY,
  barX,
  barY,
  cell,
  dot,
  lineY,
  rect,
  rectY,
  ruleX,
  ruleY,
  text,
  tickX,
};

const drawnWidths = new WeakMap<Element, number>();

function draw(place: HTMLElement): void {
  const width = place.clientWidth;
  if (width === 0 || drawnWidths.get(place) === width) return;
  drawnWidths.set(place, width);
  const options = JSON.parse(place.dataset.chart!) as Omit<PlotOptions, 'marks'> & {
    marks: ChartMark[];
  };
  const marks = options.marks.map(({ mark, data, options }) => MARKS[mark]([...data], options));
  place.replaceChildren(plot({ ...options, width, marks }));
}

const resizes = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => draw(target as HTMLElement))),
);
for (const place of document.querySelectorAll<HTMLElement>('[data-chart]')) {
  draw(place);
  resizes.observe(place);
}

// A drawing that is wider than its frame starts with its middle in view.
for (const frame of document.querySelectorAll('[data-centered]')) {
  frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
}
