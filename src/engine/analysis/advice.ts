// What a run could have done better. A rule speaks only where the plan and the figures show the
// cause, and none looks at time: the same run gets the same advice on a busy machine.
import { formatExpression } from '../plan/explain.js';
import { fingerprint } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import type { NodeOf, Plan } from '../plan/nodes.js';
import {
  formatBudget,
  formatBytes,
  formatCount,
  formatInteger,
  formatPercent,
} from '../quantities.js';
import { describeOperator, describeStage, hasFigures, withoutSecrets } from './describe.js';
import { type OperatorRecord, type RunRecord, operatorsOf } from './record.js';
import { sumOf } from './totals.js';

export interface Advice {
  readonly title: string;
  /** What was seen. */
  readonly finding: string;
  /** What to do. Code is in backticks, and nothing in it comes from data. */
  readonly remedy: string;
  readonly operators: readonly OperatorRecord[];
}

type Run = Pick<RunRecord, 'actions' | 'threads' | 'memoryBudget'>;
type Ran<Kind extends Plan['kind']> = OperatorRecord & { readonly node: NodeOf<Kind> };

/** Below these, no remedy would be noticed. */
const LEAST_PARTITION_BYTES = 2e6;
const LEAST_MORSEL_BYTES = 8e6;
const LEAST_ROWS = 500_000;
const MANY_FILES = 100;
const TINY_FILE_BYTES = 256e3;
const LARGE_TEXT_BYTES = 256e6;
/** Work is uneven if one piece of it is this many times a thread's fair share. */
const UNEVEN = 1.5;

const HOLDERS: readonly Plan['kind'][] = ['aggregate', 'join', 'limit', 'sort', 'window'];

const RULES: readonly ((run: Run) => Advice[])[] = [
  spills,
  repeatedScans,
  multiplyingJoins,
  skewedKeys,
  undividedInputs,
  tinyInputFiles,
  tinyOutputFiles,
  unskippedRowGroups,
  largeTextInputs,
  lostThreads,
];

export function adviseOn(run: Run): Advice[] {
  const byWords = new Map<string, Advice>();
  for (const advice of RULES.flatMap((rule) => rule(run))) {
    const finding = withoutSecrets(advice.finding);
    const operators = [...(byWords.get(finding)?.operators ?? []), ...advice.operators];
    byWords.set(finding, { ...advice, finding, operators });
  }
  return [...byWords.values()];
}

/** Those that were stopped count too: a run is often aborted because of what advice would tell. */
function ran<Kind extends Plan['kind']>({ actions }: Run, ...kinds: Kind[]): Ran<Kind>[] {
  return actions
    .flatMap(operatorsOf)
    .filter(
      (each): each is Ran<Kind> => hasFigures(each) && kinds.includes(each.node?.kind as Kind),
    );
}

function isUneven({ division }: OperatorRecord, leastBytes: number, { threads }: Run): boolean {
  return (
    !!division &&
    division.largest >= leastBytes &&
    division.largest * threads > division.bytes * UNEVEN
  );
}

function spills({ actions, memoryBudget }: Run): Advice[] {
  // A frame that is persisted on disk goes there on purpose.
  const stages = actions
    .flatMap((action) => action.stages)
    .filter(({ bytesSpilled, operators }) => {
      const node = operators.at(-1)?.node;
      return bytesSpilled > 0 && !(node?.kind === 'persisted' && node.level === 'disk');
    });
  const [worst] = stages.toSorted((left, right) => right.bytesSpilled - left.bytesSpilled);
  if (!worst) return [];
  const bytes = formatBytes(sumOf(stages, (stage) => stage.bytesSpilled));
  return [
    {
      title: 'Rows spilled to disk',
      finding: `${bytes} did not fit in the memory budget of ${formatBudget(memoryBudget)}. The stage that spilled most was ${describeStage(worst)}.`,
      remedy:
        'Raise the memory option, or drop rows and columns before that stage. Failing that, point the temporaryDirectory option at a fast disk.',
      operators: worst.operators
        .filter(({ node, isBroadcast }) => node && HOLDERS.includes(node.kind) && !isBroadcast)
        .slice(0, 1),
    },
  ];
}

function repeatedScans(run: Run): Advice[] {
  const bySource = new Map<string, Ran<'scan'>[]>();
  for (const scan of ran(run, 'scan')) {
    const { bytesRead, filesSkipped, rowGroupsSkipped } = scan.counters;
    const { label, bytes, filters } = scan.node;
    // Scans that skip by different conditions read different rows.
    const key = fingerprint([label, bytes, filesSkipped || rowGroupsSkipped ? filters : []]);
    if (bytesRead || readsFiles(scan.node)) bySource.set(key, [...(bySource.get(key) ?? []), scan]);
  }
  return [...bySource.values()].flatMap((all) => {
    // One that a limit cut short was only a glance.
    const mostRows = all.reduce((most, scan) => Math.max(most, scan.rows), 1);
    const whole = all.filter((scan) => scan.rows >= mostRows / 2);
    const scans = whole.filter((scan) =>
      whole.some((other) => other !== scan && readSameBytes(scan.node, other.node)),
    );
    if (scans.length === 0) return [];
    const rows = formatCount(
      sumOf(scans, (scan) => scan.rows),
      'row',
    );
    return {
      title: `An input was scanned ${scans.length === 2 ? 'twice' : `${scans.length} times`}`,
      finding: `The scans of ${scans[0]!.node.label} read ${rows} in all.`,
      remedy:
        'Select the columns that they need and call `persist()` on that frame, or write several outputs in one `writeAll`.',
      operators: scans,
    };
  });
}

function readsFiles({ label }: NodeOf<'scan'>): boolean {
  return /\(\d+ files?\)$/.test(label);
}

/** Of Parquet only the wanted columns are read. */
function readSameBytes(one: NodeOf<'scan'>, other: NodeOf<'scan'>): boolean {
  const names = namesOf(other.schema);
  return !one.label.startsWith('parquet ') || one.schema.some(({ name }) => names.includes(name));
}

function multiplyingJoins(run: Run): Advice[] {
  return ran(run, 'join')
    .filter(
      ({ rows, inputs }) => rows >= LEAST_ROWS && rows > 10 * sumOf(inputs, (input) => input.rows),
    )
    .map((join) => ({
      title: 'A join multiplied its rows',
      finding: `Join ${describeOperator(join).detail} made ${formatCount(join.rows, 'row')} from ${join.inputs.map(({ rows }) => formatInteger(rows)).join(' and ')}.`,
      remedy:
        join.node.keys.length === 0
          ? 'It has no key, so every row meets every other. Add an equality between the sides.'
          : 'Keys repeat on both sides. If that is not meant, add the missing key column, or make one side unique first.',
      operators: [join],
    }));
}

function skewedKeys(run: Run): Advice[] {
  return ran(run, 'window', 'join', 'aggregate').flatMap((operator) => {
    if (!isUneven(operator, LEAST_PARTITION_BYTES, run)) return [];
    const { node, division } = operator;
    const keys =
      node.kind === 'window'
        ? node.partitionBy
        : node.kind === 'join'
          ? node.keys.map((key) => key.left)
          : node.keys.map((key) => key.expression);
    if (keys.length > 0) {
      const share = formatPercent(division!.largest / division!.bytes);
      return {
        title: 'A key is skewed',
        finding: `One partition of the ${node.kind} by ${keys.map(formatExpression).join(', ')} held ${share} of its data (${formatBytes(division!.largest)}), and a partition runs on one thread.`,
        remedy:
          'The key has few values, or one very common one. Add a column to it, or filter out a placeholder such as null and treat those rows apart.',
        operators: [operator],
      };
    }
    if (node.kind !== 'window') return [];
    return {
      title: 'A window has no partitions',
      finding: `All ${formatCount(operator.rows, 'row')} of a window went through one of the ${run.threads} threads.`,
      remedy:
        'Give it `partitionBy` if you can. For the first few rows, `sort` and `limit` use every thread.',
      operators: [operator],
    };
  });
}

function undividedInputs(run: Run): Advice[] {
  return ran(run, 'scan')
    .filter((scan) => scan.counters.bytesRead && isUneven(scan, LEAST_MORSEL_BYTES, run))
    .map((scan) => ({
      title: 'An input was read by one thread',
      finding: `${formatPercent(scan.division!.largest / scan.division!.bytes)} of ${scan.node.label} was one piece, which the ${run.threads} threads could not share.`,
      remedy:
        'A gzipped file can only be read from its start. Decompress it, split it into several files, or convert it to Parquet once.',
      operators: [scan],
    }));
}

function tinyInputFiles(run: Run): Advice[] {
  return ran(run, 'scan').flatMap((scan) => {
    const { label, bytes = Infinity } = scan.node;
    const files = Number(/\((\d+) files\)$/.exec(label)?.[1] ?? 0);
    if (files - (scan.counters.filesSkipped ?? 0) < MANY_FILES || bytes / files > TINY_FILE_BYTES)
      return [];
    return {
      title: 'An input is many tiny files',
      finding: `The files of ${label} average ${formatBytes(Math.round(bytes / files))}, and each must be listed and opened.`,
      remedy: 'Read them once and write them back as a few large files.',
      operators: [scan],
    };
  });
}

function tinyOutputFiles({ actions }: Run): Advice[] {
  return actions
    .flatMap((action) => action.writes)
    .filter(({ files, bytes }) => files >= MANY_FILES && bytes / files <= TINY_FILE_BYTES)
    .map(({ path, files, bytes, partitions }) => ({
      title: 'An output is many tiny files',
      finding: `${path} got ${formatCount(files, 'file')} that average ${formatBytes(Math.round(bytes / files))}, which every reader must open.`,
      remedy:
        partitions > 1
          ? 'Partition it by columns that have fewer values, such as the month in place of the day.'
          : 'Raise `fileSize`.',
      operators: [],
    }));
}

function unskippedRowGroups(run: Run): Advice[] {
  return ran(run, 'filter').flatMap((filter) => {
    const [scan] = filter.inputs;
    if (scan?.node?.kind !== 'scan' || !scan.node.label.startsWith('parquet ')) return [];
    const { rowGroupsSkipped, filesSkipped } = scan.counters;
    const isSelective = scan.rows >= LEAST_ROWS && filter.rows < scan.rows / 100;
    if (!isSelective || rowGroupsSkipped || filesSkipped) return [];
    return {
      title: 'A narrow filter skipped nothing',
      finding: `Filter ${describeOperator(filter).detail} kept ${formatPercent(filter.rows / scan.rows)} of ${scan.node.label}, yet every row group was read.`,
      remedy:
        'Compare a column itself with a constant, and write the table sorted or partitioned by that column.',
      operators: [filter],
    };
  });
}

function largeTextInputs(run: Run): Advice[] {
  return ran(run, 'scan')
    .filter(
      ({ node, counters }) =>
        /^(csv|json) /.test(node.label) && (counters.bytesRead ?? 0) >= LARGE_TEXT_BYTES,
    )
    .map((scan) => ({
      title: 'A large input is text',
      finding: `All ${formatBytes(scan.counters.bytesRead!)} of ${scan.node.label} were parsed for ${formatCount(scan.node.schema.length, 'column')}.`,
      remedy:
        'If it will be read again, convert it to Parquet, of which only the wanted columns are read.',
      operators: [scan],
    }));
}

function lostThreads({ actions }: Run): Advice[] {
  const tasks = sumOf(actions, (action) =>
    action.outcome === 'aborted' ? 0 : action.counters.tasksRetried,
  );
  if (tasks === 0) return [];
  return [
    {
      title: 'A thread died',
      finding: `${formatCount(tasks, 'task')} had to start again.`,
      remedy: 'Look for a user function that exits, throws outside its call or runs out of memory.',
      operators: [],
    },
  ];
}
