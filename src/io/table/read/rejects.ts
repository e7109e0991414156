// Bad rows. A task keeps its own in a spool, which reaches the main thread only if the task
// succeeds, so a task that is run again doubles none. The main thread stages them, and publishes
// them just before a table is committed, or else when the action has succeeded.
import { readValues, vectorOf } from '../../../engine/columns/values.js';
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import { withArena } from '../../../engine/memory/arena.js';
import type { Task } from '../../../engine/operators/task.js';
import { BINARY } from '../../../engine/plan/types.js';
import { type Block, type Spool, type SpoolWriter, blocksOf } from '../../../engine/spool/spool.js';
import { folderOf, joinPath } from '../../storage/paths.js';
import type { Store, StoredFile, WritableFile } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import type { BadRow } from '../format.js';

export interface RejectSettings {
  readonly path: string;
  readonly most: number;
}

/** A row that the table layer refused. It has no line, but may have a number in its file. */
interface BadRecord extends Omit<BadRow, 'line'> {
  readonly line?: undefined;
  readonly row: number | undefined;
}

const FIELDS = ['file', 'line', 'column', 'reason', 'text'] as const;
const RECORDS_SCHEMA = [{ name: 'record', type: BINARY }];
const BLOCK_BYTES = 64 << 10;
const STAGED_PREFIX = '.rejects-';
const STAGED_ENDING = '.unfinished';
const ABANDONED_AFTER_MILLISECONDS = 24 * 3600 * 1000;

function namesOneFile(path: string): boolean {
  return /\.(csv|jsonl?|ndjson)$/i.test(path);
}

function isCsv(path: string): boolean {
  return /\.csv$/i.test(path);
}

function describe(bad: BadRow | BadRecord): string {
  const row = 'row' in bad && bad.row !== undefined ? `, row ${bad.row}` : '';
  const line = bad.line === undefined ? row : `, line ${bad.line}`;
  const column = bad.column === undefined ? '' : `, column "${bad.column}"`;
  return `${bad.file}${line}${column}: ${bad.reason.replace(/\.$/, '')}`;
}

function encode(bad: BadRow | BadRecord, asCsv: boolean): Buffer {
  const record = { ...bad, line: bad.line ?? (bad as BadRecord).row };
  const values = FIELDS.map((field) => record[field] ?? null);
  const quoted = (value: string | number | null): string =>
    typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : String(value ?? '');
  const line = asCsv
    ? values.map(quoted).join(',')
    : JSON.stringify(Object.fromEntries(FIELDS.map((field, index) => [field, values[index]])));
  return Buffer.from(`${line}\n`);
}

function tooMany(most: number, example: string, file: string): InputError {
  return new InputError(
    'TOO_MANY_REJECTS',
    `More than ${most} ${most === 1 ? 'row is' : 'rows are'} bad, so nothing was written. ` +
      `One is ${example}. Correct the input, or raise maxRejects (--max-rejects).`,
    { file },
  );
}

/** What one task returns of its bad rows. */
export interface TaskRejects {
  readonly spool: Spool;
  readonly example: { readonly file: string; readonly words: string };
}

/** The worker half. */
export class RejectCollector {
  private spool: SpoolWriter | undefined;
  private example: TaskRejects['example'] | undefined;
  private count = 0;
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private pendingMorsel = 0;

  constructor(
    private readonly settings: RejectSettings | undefined,
    private readonly task: Task,
  ) {}

  add(bad: BadRow | BadRecord): void {
    const { file, line, column } = bad;
    if (!this.settings) {
      const advice = 'Correct the row, or set bad rows aside with the option rejects (--rejects).';
      throw new InputError('BAD_ROW', `${describe(bad)}. ${advice}`, { file, line, column });
    }
    const { path, most } = this.settings;
    this.example ??= { file, words: describe(bad) };
    if (++this.count > most) throw tooMany(most, this.example.words, this.example.file);
    if (this.pendingMorsel !== this.task.morsel || this.pendingBytes > BLOCK_BYTES) this.flush();
    this.pendingMorsel = this.task.morsel;
    this.pending.push(encode(bad, isCsv(path)));
    this.pendingBytes += this.pending.at(-1)!.length;
  }

  finish(): TaskRejects | undefined {
    this.flush();
    return this.spool && { spool: this.spool.finish(), example: this.example! };
  }

  private flush(): void {
    if (this.pending.length === 0) return;
    const spool = (this.spool ??= this.task.createSpool());
    withArena((arena) => {
      const columns = [vectorOf(BINARY, this.pending, arena)];
      spool.write({ length: this.pending.length, columns }, this.pendingMorsel);
    });
    this.pending = [];
    this.pendingBytes = 0;
  }
}

/**
 * Removes what killed actions staged. Running ones may share the folder, so only age tells them
 * apart. An object store shows an upload only once it is complete, and needs no tidying.
 */
async function removeAbandoned(store: Store, folder: string): Promise<void> {
  if (store.isRemote) return;
  const limit = Date.now() - ABANDONED_AFTER_MILLISECONDS;
  const isAbandoned = ({ path, modified }: StoredFile): boolean =>
    path.endsWith(STAGED_ENDING) && modified < limit;
  // Tidying is no reason to fail the action.
  await store
    .list(folder, { shallow: true, namePrefix: STAGED_PREFIX })
    .then((staged) => store.delete(staged.filter(isAbandoned).map(({ path }) => path)))
    .catch(() => undefined);
}

const logsOfQueries = new WeakMap<object, Map<string, RejectLog>>();

/**
 * For an action that has read all its input and is about to commit. No later run may read that
 * input again, so a kill must leave its rejects recorded twice rather than never.
 */
export async function publishRejects(query: object): Promise<void> {
  for (const log of logsOfQueries.get(query)?.values() ?? []) await log.end(true);
}

/** The main-thread half: all that one action sets aside at one path. */
export class RejectLog {
  private count = 0;
  private staged: { store: Store; path: string; file: WritableFile } | undefined;
  private queue: Promise<void> = Promise.resolve();
  private firstScan: object | undefined;
  private readonly firstBlocks: Block[] = [];
  /** Filled only if the action scans twice: for each record, the scan that brought it first. */
  private scansOfRecords: Map<string, object> | undefined;

  private constructor(
    private readonly path: string,
    private readonly query: QueryContext,
  ) {
    query.onEnd((outcome) => this.end(outcome === 'succeeded'));
  }

  static of(query: QueryContext, path: string): RejectLog {
    const logs = logsOfQueries.get(query) ?? new Map<string, RejectLog>();
    logsOfQueries.set(query, logs);
    if (!logs.has(path)) logs.set(path, new RejectLog(path, query));
    return logs.get(path)!;
  }

  /** Stages what the tasks of a scan returned. A row that another scan has brought is left out. */
  add(scan: object, results: readonly TaskRejects[], most: number): Promise<void> {
    return (this.queue = this.queue.then(() => this.stage(scan, results, most)));
  }

  private async stage(scan: object, results: readonly TaskRejects[], most: number): Promise<void> {
    // One file is written even if it stays empty, so that it never tells of an earlier run.
    if (results.length === 0 && !namesOneFile(this.path)) return;
    const { file } = (this.staged ??= await this.createStagedFile());
    const blocks = blocksOf(results.map(({ spool }) => spool)).sort((a, b) => a.tag - b.tag);
    for (const block of blocks) {
      const records = this.newRecords(scan, block);
      this.count += records.length;
      this.query.count('rowsRejected', records.length);
      const { words, file: input } = results[0]!.example;
      if (this.count > most) throw tooMany(most, words, input);
      await file.write(Buffer.concat(records));
    }
  }

  private newRecords(scan: object, block: Block): Uint8Array[] {
    const records = this.recordsOf(block);
    if (!this.scansOfRecords && scan === (this.firstScan ??= scan)) {
      this.firstBlocks.push(block);
      return records;
    }
    const keyOf = (record: Uint8Array): string => Buffer.from(record).toString('latin1');
    const scans = (this.scansOfRecords ??= new Map(
      this.firstBlocks
        .flatMap((earlier) => this.recordsOf(earlier))
        .map((record) => [keyOf(record), this.firstScan!]),
    ));
    return records.filter((record) => {
      const key = keyOf(record);
      if (!scans.has(key)) scans.set(key, scan);
      return scans.get(key) === scan;
    });
  }

  private recordsOf(block: Block): Uint8Array[] {
    return withArena((arena) => {
      const { columns } = this.query.readBlock(block, RECORDS_SCHEMA, arena);
      return readValues(columns[0]!, arena) as Uint8Array[];
    });
  }

  private async createStagedFile(): Promise<NonNullable<RejectLog['staged']>> {
    const store = await storeFor(this.path, this.query.settings);
    const folder = namesOneFile(this.path) ? folderOf(this.path) : this.path;
    await removeAbandoned(store, folder);
    const path = joinPath(folder, `${STAGED_PREFIX}${crypto.randomUUID()}${STAGED_ENDING}`);
    const file = await store.create(path);
    if (isCsv(this.path)) await file.write(Buffer.from(`${FIELDS.join(',')}\n`));
    return { store, path, file };
  }

  /** Publishes or discards what is staged. */
  async end(succeeded: boolean): Promise<void> {
    await this.queue.catch(() => undefined);
    if (!this.staged) return;
    const { store, path, file } = this.staged;
    this.staged = undefined;
    try {
      if (!succeeded) return;
      await file.close();
      const time = new Date().toISOString().replace(/[-:.]/g, '');
      const name = `rejects-${time}-${crypto.randomUUID().slice(0, 8)}.jsonl`;
      const to = namesOneFile(this.path) ? this.path : joinPath(this.path, name);
      await store.move([{ from: path, to }]);
      if (this.count > 0) this.query.trace?.record.rejects.push(to);
    } finally {
      await file.abort();
    }
  }
}
