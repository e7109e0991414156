// Committing to one table or several. The only thing asked of a store is to create a file unless
// it exists. One table is committed when its next record is created. Several are each claimed by a
// record, and committed when their decision is created.
import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryContext } from '../../../engine/connectors.js';
import { ResourceError } from '../../../engine/errors.js';
import { absolutePath, byPath } from '../../storage/paths.js';
import { publishRejects } from '../read/rejects.js';
import { type Log, commitFile, decisionFile, readLog, writeConflict } from './log.js';
import { RECORDS_KEPT, finishForAnother, mark, publish, tidy } from './publish.js';
import {
  type Change,
  type CommitRecord,
  type Decision,
  type Group,
  encodeStored,
  readDecision,
} from './record.js';
import { type Table, referenceTo, versionName } from './table.js';

/** One table's part in a commit. */
export interface Participant {
  readonly table: Table;
  /** The id of the commit that the write was based on. If another is in force, this one loses. */
  readonly base: string | undefined;
  /** Called when the table's files are just those of `base`, to say what becomes of them. */
  plan(version: number, current: CommitRecord | undefined): Promise<Change>;
}

interface Claim {
  readonly table: Table;
  readonly record: CommitRecord;
}

/**
 * How long a writer has, for each of its tables, to get from claim to decision before others take
 * it for dead. Without that, writers could abort each other for ever. Only progress depends on it.
 */
const CLAIM_MS_PER_TABLE = 2000;
const POLL_MS = 50;

export class Transaction {
  /** While this is false, the staged files are of no use and may be removed. */
  mayBeCommitted = false;
  private readonly claims = new Map<Participant, Claim>();
  private members: readonly Participant[] = [];

  constructor(
    readonly id: string,
    private readonly query: Pick<QueryContext, 'settings' | 'signal'>,
  ) {}

  /** Returns the record of each participant. Once it is decided, an abort no longer stops it. */
  async commit(participants: readonly Participant[]): Promise<CommitRecord[]> {
    this.query.signal.throwIfAborted();
    await publishRejects(this.query);
    // Writers that share tables claim them in the same order, so that one of them gets them all.
    const place = ({ table }: Participant): { path: string } => ({
      path: absolutePath(table.path),
    });
    this.members = participants.toSorted((a, b) => byPath(place(a), place(b)));
    try {
      for (const member of this.members) this.claims.set(member, await this.claim(member));
    } catch (error) {
      // Claims with no decision count for nothing, so failing to withdraw them does no harm.
      if (this.first) await this.decide(this.first, 'aborted').catch(() => undefined);
      throw error;
    }
    const first = this.first!;
    if (first.record.group) {
      this.mayBeCommitted = true;
      this.mayBeCommitted = (await this.decide(first, 'committed')) === 'committed';
      if (!this.mayBeCommitted) throw writeConflict(first.table);
    }
    await this.publishAll();
    return participants.map((participant) => this.claims.get(participant)!.record);
  }

  private get first(): Claim | undefined {
    return this.claims.get(this.members[0]!);
  }

  private async claim(member: Participant): Promise<Claim> {
    const { table } = member;
    const { settings, signal } = this.query;
    const began = Date.now();
    for (;;) {
      const log = await readLog(table, settings);
      if (log.current?.id !== member.base) throw writeConflict(table);
      if (log.undecided && this.mayBeAlive(log.undecided, began))
        await sleep(POLL_MS, 0, { signal });
      else if (log.undecided) await this.displace({ table, record: log.undecided });
      else if (!log.isPublished) await finishForAnother(table, log.current!, settings);
      else {
        const record = await this.recordFor(member, log);
        signal.throwIfAborted();
        if (await this.create(table, record)) return { table, record };
      }
    }
  }

  private async recordFor(member: Participant, log: Log): Promise<CommitRecord> {
    const version = log.version + 1;
    const change = await member.plan(version, log.current);
    const head = { version, id: this.id, time: new Date().toISOString() };
    if (this.members.length === 1) return { ...head, ...change };
    const group: Group = {
      tables: this.members.map(({ table }) => referenceTo(table.path, member.table)),
      decision: `${versionName(this.first?.record.version ?? version, this.id)}.decision`,
    };
    return { ...head, ...change, group };
  }

  private async create(table: Table, record: CommitRecord): Promise<boolean> {
    const file = commitFile(table, record.version, 'json');
    // If the store fails, the record may exist all the same.
    this.mayBeCommitted = !record.group;
    const created = await table.store.createSmall(file, encodeStored(record));
    this.mayBeCommitted &&= created;
    if (
      created &&
      (await readLog(table, this.query.settings)).version >= record.version + RECORDS_KEPT
    ) {
      throw new ResourceError(
        'STORE_UNAVAILABLE',
        `This write stalled while others made ${RECORDS_KEPT} commits to ${table.path}, so whether ` +
          'it took effect is no longer on record. Check the table before running it again.',
        { file: table.path },
      );
    }
    return created;
  }

  /** The other writer's clock may be ahead of ours, so the wait counts from our own start at most. */
  private mayBeAlive({ time, group }: CommitRecord, waitingSince: number): boolean {
    // Tests, which stop writers on purpose, set a shorter time.
    const { claimMsPerTable = CLAIM_MS_PER_TABLE } = this.query.settings.connectors;
    const age = Date.now() - Math.min(Date.parse(time), waitingSince);
    return age < Number(claimMsPerTable) * group!.tables.length;
  }

  /** Aborts another writer's undecided claim, unless that writer decides first. */
  private async displace(other: Claim): Promise<void> {
    const own = this.first;
    // A writer that has been displaced itself gives way, or both would fail.
    if (own && (await readDecision(...(await this.decisionOf(own)))))
      throw writeConflict(own.table);
    const outcome = await this.decide(other, 'aborted');
    if (outcome === 'aborted') await mark(other.table, other.record, 'aborted');
  }

  private decisionOf({ table, record }: Claim): ReturnType<typeof decisionFile> {
    return decisionFile(table, record.group!, this.query.settings);
  }

  /** Proposes an outcome for a group, and returns the one that holds. */
  private async decide(claim: Claim, outcome: Decision['outcome']): Promise<Decision['outcome']> {
    const [store, file] = await this.decisionOf(claim);
    if (await store.createSmall(file, encodeStored({ outcome }))) return outcome;
    return (await readDecision(store, file))?.outcome ?? 'aborted';
  }

  private async publishAll(): Promise<void> {
    const [first, ...others] = [...this.claims.values()];
    for (const claims of [others, [first!]]) {
      const outcomes = await Promise.allSettled(
        claims.map(async ({ table, record }) => {
          await publish(table, record);
          await tidy(table, record);
        }),
      );
      for (const [index, outcome] of outcomes.entries()) {
        if (outcome.status === 'rejected') throw unfinished(claims[index]!.table, outcome.reason);
      }
    }
  }
}

function unfinished({ path }: Table, cause: unknown): ResourceError {
  return new ResourceError(
    'COMMIT_UNFINISHED',
    `The write to ${path} is committed, but its files are not all in place. ` +
      `${(cause as Error).message} Heddle reads the new table, and its next write there finishes ` +
      'the work; until then other tools may see old and new files together. Do not repeat an append.',
    { file: path, cause },
  );
}
