// The command that has Spark write a query's rows into a folder.
import type { CheckedTarget } from '../../table/write/target.js';
import type { Write } from '../connect/protocol.js';
import type { SparkRun } from '../run.js';
import { quoteName } from '../sql/spelling.js';
import type { Translation } from '../translate.js';
import { type View, counted, newViewName, relationOf } from '../views.js';
import { sparkFormat } from './formats.js';

export interface Placement extends Pick<Write, 'path' | 'mode'> {
  /** The name and the value of each folder. */
  readonly partitions: readonly (readonly [name: string, value: string])[];
  readonly options?: Write['options'];
}

/**
 * Refuses now what Spark cannot write. The function that it returns writes, and gives the number of
 * rows if the server reports it.
 */
export function writeCommand(
  translation: Translation,
  target: CheckedTarget,
  { path, mode, partitions, options: placing }: Placement,
  run: SparkRun,
): () => Promise<number | undefined> {
  const { format, options, columns } = sparkFormat(target);
  const [frame, name] = [newViewName(), newViewName()];
  const partitionBy = partitions.map(([folder]) => folder);
  const values = partitions.map(([, value]) => value);
  const items = [
    ...columns,
    ...partitions.map(([folder, value]) => `${value} AS ${quoteName(folder)}`),
  ];
  let from = frame;
  if (partitions.length > 0 && target.ordered) {
    // Spark sorts each task's rows by partition, and would not keep their order within one.
    from = `(SELECT *, monotonically_increasing_id() AS \`#place\` FROM ${frame})`;
  } else if (partitions.length > 0) {
    // Otherwise every task would leave a small file in every partition.
    const names = target.partitionBy.map((field) => quoteName(field.name)).join(', ');
    from = `(SELECT /*+ REBALANCE(${names}) */ * FROM ${frame})`;
  }
  const order =
    target.ordered && values.length > 0
      ? ` SORT BY ${partitionBy.map(quoteName).join(', ')}, \`#place\``
      : '';
  const views: View[] = [{ kind: 'query', name: frame, query: translation, isCounted: false }];
  const text = `SELECT ${items.join(', ')} FROM ${from}${order}`;
  return async () => {
    const input = counted(relationOf({ text, views }), name);
    const write = { input, format, path, mode, partitionBy, options: { ...options, ...placing } };
    return (await run.command({ command: { write } }, translation)).get(name);
  };
}
