import { InputError } from '../errors.js';
import { fingerprint } from '../plan/expressions.js';
import type { PersistedNode, RowOrder, StorageLevel } from '../plan/nodes.js';
import { PAGE_SIZE } from '../spool/pages.js';
import { diskBytes, rowsOf } from '../spool/spool.js';
import { Pipeline, type Stored } from './pipeline.js';
import type { Query } from './query.js';
import type { WorkerPool } from './worker-pool.js';

/** The part of the shared pages that persisted frames may keep. Exchanges need the rest. */
const CACHE_SHARE = 0.75;

/** What `engine.cacheStatistics()` returns. */
export interface CacheStatistics {
  /** The persisted frames that are held now, their rows, and the room that they take. */
  readonly frames: number;
  readonly rows: number;
  readonly memoryBytes: number;
  readonly diskBytes: number;
  /** The most memory that persisted frames may take together. */
  readonly memoryLimit: number;
  /** How often, since the engine was made, an action found a frame held, or had to compute it. */
  readonly hits: number;
  readonly misses: number;
  /** How often a frame was dropped, or moved to disk, to make room. */
  readonly evictions: number;
}

export interface CachedFrame extends Stored {
  readonly level: StorageLevel;
  readonly order: RowOrder;
  /** The running actions that read it, and the cache itself while it holds it. At 0 it is freed. */
  users: number;
}

function memoryBytes({ spools }: Stored): number {
  return spools.reduce((sum, spool) => sum + spool.pages.length * PAGE_SIZE, 0);
}

function bytesOnDisk({ spools }: Stored): number {
  return spools.reduce((sum, spool) => sum + diskBytes(spool), 0);
}

function pageQuota(bytes: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4)).fill(Math.floor(bytes / PAGE_SIZE));
}

/** The rows of persisted frames, in spools that every worker can read. */
export class FrameCache {
  private readonly limit: number;
  private lastId = 0;
  /** The ids that are persisted, whether or not their rows are held. */
  private readonly wanted = new Set<number>();
  /** The least recently used comes first. */
  private readonly held = new Map<number, CachedFrame>();
  private readonly computing = new Map<number, Promise<CachedFrame>>();
  private readonly usedByQuery = new WeakMap<Query, Map<number, CachedFrame>>();
  private readonly counts = { hits: 0, misses: 0, evictions: 0 };

  constructor(private readonly pool: WorkerPool) {
    this.limit = pool.setup.shared.owners.length * PAGE_SIZE * CACHE_SHARE;
  }

  register(): number {
    this.wanted.add(++this.lastId);
    return this.lastId;
  }

  /** Forgets a frame. Actions that are reading it finish first. */
  async unregister(id: number): Promise<void> {
    this.wanted.delete(id);
    await this.drop(id);
  }

  async clear(): Promise<void> {
    await Promise.all([...this.wanted].map((id) => this.unregister(id)));
  }

  /** A frame's rows if they are held. They then stay until the query ends. */
  find(id: number, query: Query): CachedFrame | undefined {
    const frame = this.usedByQuery.get(query)?.get(id) ?? this.held.get(id);
    return frame && this.use(id, frame, query);
  }

  /** A frame's rows, computed unless they are held or another action is computing them. */
  async obtain(
    node: PersistedNode,
    compute: () => Promise<Pipeline>,
    query: Query,
  ): Promise<Stored> {
    const { id } = node;
    let frame = this.find(id, query);
    while (!frame && this.computing.has(id)) {
      // If the other action fails or is aborted, this one goes on by itself.
      const computed = await query.untilCancelled(this.computing.get(id)!.catch(() => undefined));
      frame = computed?.users ? this.use(id, computed, query) : undefined;
    }
    this.counts[frame ? 'hits' : 'misses']++;
    if (!frame) {
      const computing = this.compute(node, compute, query).finally(() => this.computing.delete(id));
      this.computing.set(id, computing);
      frame = await computing;
    }
    if (fingerprint(frame.schema) !== fingerprint(node.stored)) {
      const message =
        'The columns of a persisted frame changed while another action was computing it. Run the action again.';
      throw new InputError('INPUT_CHANGED', message);
    }
    return { ...frame, owners: [] };
  }

  statistics(): CacheStatistics {
    const frames = [...this.held.values()];
    const total = (measure: (frame: Stored) => number): number =>
      frames.reduce((sum, frame) => sum + measure(frame), 0);
    return {
      frames: frames.length,
      rows: total((frame) => rowsOf(frame.spools)),
      memoryBytes: total(memoryBytes),
      diskBytes: total(bytesOnDisk),
      memoryLimit: this.limit,
      ...this.counts,
    };
  }

  private async compute(
    { id, level, order }: PersistedNode,
    open: () => Promise<Pipeline>,
    query: Query,
  ): Promise<CachedFrame> {
    const pipeline = await open();
    const room = level === 'disk' ? 0 : this.limit;
    let stored = await pipeline.collect({ quota: pageQuota(room) });
    // Its size is known only now. If older frames were all that kept it out of memory, it moves in.
    const movesIn = bytesOnDisk(stored) > 0 && memoryBytes(stored) + bytesOnDisk(stored) <= room;
    await this.makeRoom(memoryBytes(stored) + (movesIn ? bytesOnDisk(stored) : 0), query);
    if (movesIn) stored = await this.copy(await this.copy(stored, 0, query), room, query);
    query.disown(stored.owners);
    const frame = this.use(id, { ...stored, level, order, users: 0 }, query);
    if (level === 'memory' && bytesOnDisk(frame) > 0) {
      query.warn(
        'A frame persisted at the level "memory" does not fit there now, so the next action will ' +
          'compute it again. Use "memory-and-disk", or raise the memory budget.',
      );
    } else if (this.wanted.has(id)) {
      frame.users++;
      this.held.set(id, frame);
    }
    return frame;
  }

  private use(id: number, frame: CachedFrame, query: Query): CachedFrame {
    const used = this.usedByQuery.get(query) ?? new Map<number, CachedFrame>();
    this.usedByQuery.set(query, used);
    if (used.get(id) === frame) return frame;
    used.set(id, frame);
    frame.users++;
    query.onEnd(() => this.release(frame));
    const held = this.held.get(id);
    if (held && this.held.delete(id)) this.held.set(id, held);
    return frame;
  }

  private async release(frame: CachedFrame): Promise<void> {
    if (--frame.users === 0) await Promise.all(frame.owners.map((owner) => this.pool.free(owner)));
  }

  private async drop(id: number): Promise<void> {
    const frame = this.held.get(id);
    this.held.delete(id);
    if (frame) await this.release(frame);
  }

  /** Copies rows, taking at most `bytes` of memory for them, and frees the original if it is owned. */
  private copy(stored: Stored, bytes: number, query: Query): Promise<Stored> {
    return Pipeline.reading(stored, query).collect({ quota: pageQuota(bytes) });
  }

  /** Evicts the least recently used frames until `bytes` more fit within the limit. */
  private async makeRoom(bytes: number, query: Query): Promise<void> {
    for (const id of [...this.held.keys()]) {
      const frame = this.held.get(id);
      if (this.statistics().memoryBytes + bytes <= this.limit) return;
      if (!frame || memoryBytes(frame) === 0) continue;
      this.counts.evictions++;
      await (frame.level === 'memory' ? this.drop(id) : this.moveToDisk(id, frame, query));
    }
  }

  private async moveToDisk(id: number, frame: CachedFrame, query: Query): Promise<void> {
    frame.users++;
    try {
      const moved = await this.copy({ ...frame, owners: [] }, 0, query);
      if (this.held.get(id) !== frame) return;
      query.disown(moved.owners);
      this.held.set(id, { ...frame, ...moved, users: 1 });
      await this.release(frame);
    } finally {
      await this.release(frame);
    }
  }
}
