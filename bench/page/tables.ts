// The blocks of the performance page that hold figures, as Markdown.
import { cellsOf, formatFigure, formatRatio, formatSeconds } from '../report.js';
import {
  type ContestResult,
  geometricMean,
  measured,
  outcomesOf,
  type Results,
  resultsAgree,
  timeRatio,
} from '../results.js';
import { queriesOf } from '../workloads/index.js';
import { FIGURE_GOALS, GOALS, SUITE_GOALS, verdict } from './goals.js';
import { labelOf } from './labels.js';

type Block = (results: Results, names: readonly string[]) => string;

const BLOCKS: Readonly<Record<string, Block>> = { 'set-up': setUp, times, figures, means, queries };

/** Rewrites what stands between `<!-- BLOCK NAME... -->` and `<!-- end -->`. */
export function fillPage(page: string, results: Results): string {
  return page.replace(/^<!-- (.+?) -->$[^]*?^<!-- end -->$/gm, (_, request: string) => {
    const [kind, ...names] = request.split(' ');
    const block = BLOCKS[kind!];
    if (!block) throw new Error(`The page asks for a block named ${kind}, and there is none.`);
    return `<!-- ${request} -->\n\n${block(results, names)}\n\n<!-- end -->`;
  });
}

function setUp({ machine, versions, workloads }: Results): string {
  const threads = new Set(Object.values(workloads).map((result) => result.threads));
  const memory = `${(machine.memoryBytes / 2 ** 30).toFixed(0)} GiB of memory`;
  const software = Object.entries(versions).map((entry) => entry.join(' '));
  return [
    `- Machine: ${machine.processor}, ${machine.cores} cores, ${memory}, ${machine.platform}.`,
    `- Threads for each engine: ${[...threads].join(' or ') || 'not measured'}.`,
    `- Software: ${software.join(', ')}.`,
  ].join('\n');
}

/** A row for each contender of each workload. */
function times({ workloads }: Results, names: readonly string[]): string {
  const rows = names.flatMap((name) => {
    const result = workloads[name];
    const title = `\`${name}\``;
    if (!result) return [[title, 'not measured']];
    return outcomesOf(result).map(([contender, outcome], index) => {
      const heading = [index === 0 ? title + caveat(result) : '', labelOf(contender)];
      if (outcome.status !== 'measured') return [...heading, '', outcome.status];
      const goals = (GOALS[name]?.[contender] ?? []).map((goal) =>
        verdict(goal, goal.valueOf(result, contender)),
      );
      const runs = `${outcome.warmUps} + ${outcome.samples.length}`;
      return [...heading, runs, ...cellsOf(result, contender, outcome), goals.join('; ')];
    });
  });
  return table(
    ['Workload', 'Engine', 'Runs:', 'Time:', 'Ratio:', 'Peak memory:', 'Output:', 'Goal'],
    rows,
  );
}

/** What the first contender of each workload measured for itself. */
function figures({ workloads }: Results, names: readonly string[]): string {
  const rows = names.flatMap((name) => {
    const own = Object.entries(measured(workloads[name])?.figures ?? {});
    if (own.length === 0) return [[`\`${name}\``, 'not measured']];
    return own.map(([figure, value], index) => {
      const goal = FIGURE_GOALS[figure];
      return [
        index === 0 ? `\`${name}\`` : '',
        figure,
        formatFigure(value),
        goal ? verdict(goal, value) : '',
      ];
    });
  });
  return table(['Workload', 'Figure', 'Value:', 'Goal'], rows);
}

/** The geometric mean of each suite's ratios, for each peer. */
function means(results: Results, suites: readonly string[]): string {
  const rows = suites.flatMap((suite) => {
    const row = (label: string, mean: number | undefined, contender: string): string[] => {
      const goal = SUITE_GOALS[suite]?.[contender];
      return [label, formatRatio(mean) || 'incomplete', goal ? verdict(goal, mean) : ''];
    };
    const peer = (name: string): string[] =>
      row(labelOf(name), meanRatio(results, suite, name), name);
    const hasWholeSpark = meanRatio(results, suite, 'spark') !== undefined;
    const sums = resultsOf(results, suite).map(ratioWithStartUp);
    return [
      [`\`${suite}\``, ...peer('duckdb')],
      [
        '',
        ...(hasWholeSpark
          ? peer('spark')
          : row('Spark, start-up added', geometricMean(sums), 'spark')),
      ],
      ['', ...peer('spark-warm')],
    ];
  });
  return table(['Suite', 'Peer', 'Mean ratio:', 'Goal'], rows);
}

/** A row for each query of a suite, and a column for each engine that has run it. */
function queries(results: Results, [suite]: readonly string[]): string {
  const all = resultsOf(results, suite!).filter((result) => result !== undefined);
  const engines = (all[0]?.order ?? []).filter((name) => all.some((each) => each.contenders[name]));
  if (engines.length === 0) return 'Not measured.';
  const rows = queriesOf(suite!).map((name) => {
    const result = results.workloads[name];
    const cells = engines.map((engine) => {
      const own = measured(result, engine);
      if (!own) return result?.contenders[engine]?.status ?? '';
      const ratio = own === measured(result) ? '' : formatRatio(timeRatio(result, engine));
      return formatSeconds(own.seconds) + (ratio && ` (${ratio})`);
    });
    return [`\`${name}\`${result ? caveat(result) : ''}`, ...cells];
  });
  const notes = engines.flatMap((engine) => {
    const runs = all.flatMap((result) => measured(result, engine) ?? []);
    const counts = new Set(runs.map((run) => `${run.warmUps} + ${run.samples.length}`));
    const startUps = [...new Set(runs.flatMap((run) => run.startUpSeconds ?? []))].map(
      formatSeconds,
    );
    const sessions = startUps.length > 0 ? `, after a start-up of ${startUps.join(' or ')}` : '';
    return runs.length > 0 ? `${labelOf(engine)} ${[...counts].join(' or ')}${sessions}` : [];
  });
  const headings = ['Query', ...engines.map((engine) => `${labelOf(engine)}:`)];
  return `${table(headings, rows)}\n\nRuns: ${notes.join('; ')}.`;
}

export function meanRatio(results: Results, suite: string, contender: string): number | undefined {
  return geometricMean(resultsOf(results, suite).map((result) => timeRatio(result, contender)));
}

function resultsOf({ workloads }: Results, suite: string): (ContestResult | undefined)[] {
  return queriesOf(suite).map((name) => workloads[name]);
}

/** Stands in for a whole process of Spark's: its session's start-up plus the query. */
function ratioWithStartUp(result: ContestResult | undefined): number | undefined {
  const ratio = timeRatio(result, 'spark-warm');
  const warm = measured(result, 'spark-warm');
  return ratio && warm && ratio * (1 + warm.startUpSeconds! / warm.seconds);
}

/** What a reader must know before trusting a workload's figures. */
function caveat(result: ContestResult): string {
  const scale = result.scale === 1 ? '' : ` at scale ${result.scale}`;
  return resultsAgree(result) === false ? `${scale} **(results differ)**` : scale;
}

/** A heading that ends in a colon is that of a column of numbers. */
function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const rule = headings.map((heading) => (heading.endsWith(':') ? '--:' : '---'));
  return [headings.map((heading) => heading.replace(/:$/, '')), rule, ...rows]
    .map((cells) => `| ${headings.map((_, column) => cells[column] ?? '').join(' | ')} |`)
    .join('\n');
}
