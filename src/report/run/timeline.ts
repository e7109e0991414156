import { describeStage } from '../../engine/analysis/describe.js';
import type { RunRecord } from '../../engine/analysis/record.js';
import { formatBytes, formatCount, formatDuration } from '../../engine/quantities.js';
import { type Chart, type ChartMark, chart } from '../page/chart.js';
import { type Html, html } from '../page/html.js';
import { type Labels, nameOfAction, stagesOf } from './labels.js';

/** Of more, the shortest are left out: they would be thinner than a pixel. */
const MOST_BARS = 4000;
/** The share of the width that a bar needs to hold a number of two digits. */
const ROOM_FOR_A_NUMBER = { 'any-width': 0.06, 'wide-only': 0.016 };
const MARGINS = { marginLeft: 62, marginRight: 12 };

interface Bar {
  readonly lane: number;
  readonly start: number;
  readonly end: number;
  readonly fill: string;
  readonly ink: string;
  readonly number: number;
  readonly tip: string;
}

/** A lane for the actions and one for each thread, above the memory that the process held. */
export function timeline(run: RunRecord, labels: Labels): Html {
  const threads = [
    ...new Set(
      run.actions.flatMap(stagesOf).flatMap(({ tasks }) => tasks.map((task) => task.thread)),
    ),
  ].sort((left, right) => left - right);
  // A thread that stayed idle is worth seeing too.
  const count = threads.length > 0 ? Math.max(threads.length, run.threads) : 0;
  const lanes = ['Actions', ...Array.from({ length: count }, (_, at) => `Thread ${at + 1}`)];
  const bars = [...actionBars(run), ...taskBars(run, threads, labels)]
    .sort((left, right) => right.end - right.start - (left.end - left.start))
    .slice(0, MOST_BARS);

  const [unit, perUnit] =
    run.milliseconds < 2000
      ? ['ms', 1]
      : run.milliseconds < 600_000
        ? ['s', 1000]
        : ['min', 60_000];
  const scaled = (time: number): number => Number(((time - run.start) / perUnit).toPrecision(6));
  const x = {
    domain: [0, run.milliseconds / perUnit],
    label: null,
    tickSize: 0,
    tickSpacing: 90,
    grid: true,
  };
  const data = stacked(bars).map((bar) => ({
    ...bar,
    start: scaled(bar.start),
    end: scaled(bar.end),
    middle: scaled((bar.start + bar.end) / 2),
    centre: (bar.top + bar.bottom) / 2,
  }));
  const numbers = Object.entries(ROOM_FOR_A_NUMBER).map(
    ([className, least], at, all): ChartMark => {
      const fitting = data.filter(({ start, end, top, bottom, number }) => {
        const share = (end - start) / x.domain[1]! / Math.max(1, String(number).length / 2);
        return share > least && share <= (all[at - 1]?.[1] ?? Infinity) && bottom - top > 0.35;
      });
      const options = { x: 'middle', y: 'centre', text: 'number', fill: 'ink', fontWeight: 700 };
      return { mark: 'text', data: fitting, options: { ...options, className } };
    },
  );
  const tasks: Chart = {
    description: `The tasks of ${formatCount(threads.length, 'thread')} over time`,
    height: lanes.length * (lanes.length > 9 ? 20 : 32),
    ...MARGINS,
    marginTop: 0,
    marginBottom: 0,
    x: { ...x, axis: null },
    y: { domain: [lanes.length, 0], axis: null },
    color: { type: 'identity' },
    marks: [
      {
        mark: 'text',
        data: lanes.map((name, at) => ({ name, y: at + 0.5 })),
        options: { y: 'y', text: 'name', frameAnchor: 'left', textAnchor: 'end', dx: -9 },
      },
      {
        mark: 'rect',
        data,
        options: {
          x1: 'start',
          x2: 'end',
          y1: 'top',
          y2: 'bottom',
          fill: 'fill',
          insetLeft: -0.25,
          insetRight: -0.25,
          rx: 2,
          title: 'tip',
          tip: { lineWidth: 26 },
        },
      },
      ...numbers,
    ],
  };
  const samples = run.memory.map(({ time, bytes }) => ({
    time: Math.min(scaled(time), x.domain[1]!),
    megabytes: bytes / 1e6,
    tip: formatBytes(bytes),
  }));
  const curve = { x: 'time', y: 'megabytes' };
  const memory: Chart = {
    description: `The memory of the process over time, with a peak of ${formatBytes(run.peakMemory)}`,
    height: 104,
    ...MARGINS,
    marginTop: 8,
    marginBottom: 22,
    x,
    y: {
      domain: [0, (1.1 * run.peakMemory) / 1e6],
      ticks: 2,
      tickSize: 0,
      tickPadding: 9,
      label: null,
    },
    marks: [
      {
        mark: 'areaY',
        data: samples,
        options: { ...curve, fill: 'var(--muted)', fillOpacity: 0.14 },
      },
      {
        mark: 'lineY',
        data: samples,
        options: { ...curve, stroke: 'var(--muted)', title: 'tip', tip: 'x' },
      },
    ],
  };
  return html`<section>
    <h2>Timeline</h2>
    <p class="lead">
      Where no task runs, an action is finding files, planning, committing, or waiting for a thread
      or a service.
    </p>
    <div class="card timeline">
      <p class="caption">
        ${count > 0 ? 'Tasks, by the number of their stage' : 'Actions, by their number'}
      </p>
      ${chart(tasks)}
      <p class="caption">Memory of the process, in MB</p>
      ${chart(memory)}
      <p class="caption axis">Time, in ${unit}</p>
    </div>
  </section>`;
}

function actionBars({ actions }: RunRecord): Bar[] {
  return actions.map((action, at) => ({
    lane: 0,
    start: action.start,
    end: action.end,
    number: at + 1,
    fill: 'var(--action)',
    ink: 'var(--text)',
    tip: `Action ${at + 1}: ${nameOfAction(action)}\n${formatDuration(action.end - action.start)}, ${action.outcome}`,
  }));
}

function taskBars({ actions }: RunRecord, threads: readonly number[], labels: Labels): Bar[] {
  return actions.flatMap(stagesOf).flatMap((stage) => {
    const number = labels.numberOf(stage);
    return stage.tasks.map(({ thread, start, end, morsels, outcome }) => {
      const facts = [
        formatDuration(end - start),
        morsels > 0 && formatCount(morsels, 'morsel'),
        outcome !== 'succeeded' && outcome,
      ];
      return {
        lane: threads.indexOf(thread) + 1,
        start,
        end,
        number,
        fill: outcome === 'failed' || outcome === 'lost' ? 'var(--bad)' : labels.colourOf(stage),
        ink: 'var(--on-series)',
        tip: `Stage ${number}: ${describeStage(stage)}\n${facts.filter(Boolean).join(', ')}`,
      };
    });
  });
}

/** Tasks that take turns on a thread overlap in time, and then share the height of its lane. */
function stacked(bars: readonly Bar[]): (Bar & { top: number; bottom: number })[] {
  const clusters: { rowEnds: number[]; members: [Bar, row: number][] }[] = [];
  for (const bar of bars.toSorted(
    (left, right) => left.lane - right.lane || left.start - right.start,
  )) {
    const last = clusters.at(-1);
    const overlaps =
      last?.members[0]![0].lane === bar.lane && last.rowEnds.some((end) => end > bar.start);
    if (!overlaps) clusters.push({ rowEnds: [], members: [] });
    const { rowEnds, members } = clusters.at(-1)!;
    const free = rowEnds.findIndex((end) => end <= bar.start);
    const row = free < 0 ? rowEnds.length : free;
    rowEnds[row] = bar.end;
    members.push([bar, row]);
  }
  return clusters.flatMap(({ rowEnds, members }) =>
    members.map(([bar, row]) => {
      const height = 0.8 / rowEnds.length;
      const top = bar.lane + 0.1 + row * height;
      return { ...bar, top, bottom: top + height * (rowEnds.length > 1 ? 0.92 : 1) };
    }),
  );
}
