import { type ActionRecord, type StageRecord, operatorsOf } from './record.js';

export interface Totals {
  /** Rejected rows count as read. */
  readonly rowsRead: number;
  readonly scans: number;
  readonly bytesRead: number;
  readonly filesSkipped: number;
  readonly rowGroupsSkipped: number;
  readonly rowsRejected: number;
  readonly bytesSpilled: number;
  readonly rowsWritten: number;
  readonly filesWritten: number;
  readonly bytesWritten: number;
}

export function sumOf<Item>(
  items: readonly Item[],
  amount: (item: Item) => number | undefined,
): number {
  return items.reduce((sum, item) => sum + (amount(item) ?? 0), 0);
}

export function totalsOf(actions: readonly ActionRecord[]): Totals {
  const counted = (counter: string): number => sumOf(actions, ({ counters }) => counters[counter]);
  const writes = actions.flatMap((action) => action.writes);
  // Counters leave out a stage that did not finish, and scans leave out the reading of footers.
  const scans = actions.flatMap(operatorsOf).filter(({ node }) => node?.kind === 'scan');
  return {
    rowsRead:
      Math.max(
        counted('rowsRead'),
        sumOf(scans, (scan) => scan.rows),
      ) + counted('rowsRejected'),
    scans: scans.filter(({ state }) => state !== 'waiting').length,
    bytesRead: Math.max(
      counted('bytesRead'),
      sumOf(scans, (scan) => scan.counters.bytesRead),
    ),
    filesSkipped: counted('filesSkipped'),
    rowGroupsSkipped: counted('rowGroupsSkipped'),
    rowsRejected: counted('rowsRejected'),
    bytesSpilled: counted('bytesSpilled'),
    rowsWritten: sumOf(writes, (write) => write.rows),
    filesWritten: sumOf(writes, (write) => write.files),
    bytesWritten: sumOf(writes, (write) => write.bytes),
  };
}

/** For how long at least one of its tasks was running. */
export function durationOf({ tasks }: StageRecord): number {
  let total = 0;
  let reached = -Infinity;
  for (const { start, end } of tasks.toSorted((left, right) => left.start - right.start)) {
    total += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return total;
}
