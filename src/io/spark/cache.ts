// Which persisted frames Spark's cache holds for this engine.
import type { PersistedNode, RowOrder } from '../../engine/plan/nodes.js';
import type { Schema } from '../../engine/plan/types.js';
import type { CacheStatistics } from '../../engine/scheduler/frame-cache.js';
import type { Query } from '../../engine/scheduler/query.js';
import type { PersistedFrames } from '../../engine/scheduler/remote.js';

interface Entry {
  readonly schema: Schema;
  readonly order: RowOrder;
  readonly computed: Promise<void>;
  /** Known once it is computed. */
  rows?: number;
  /** The running actions that read it. It is not dropped while there are any. */
  users: number;
}

export function cacheName(id: number): string {
  return `heddle_persisted_${id}`;
}

export class SparkCache implements PersistedFrames {
  private lastId = 0;
  private readonly wanted = new Set<number>();
  private readonly entries = new Map<number, Entry>();
  private readonly counts = { hits: 0, misses: 0, evictions: 0 };

  /** `drop` frees a frame on the cluster, and never fails. */
  constructor(private readonly drop: (name: string) => Promise<void>) {}

  register(): number {
    this.wanted.add(++this.lastId);
    return this.lastId;
  }

  async unregister(id: number): Promise<void> {
    this.wanted.delete(id);
    await this.dropIfUnused(id);
  }

  async clear(): Promise<void> {
    await Promise.all([...this.wanted].map((id) => this.unregister(id)));
  }

  /** For when the session is gone, and its frames with it. */
  forget(): void {
    this.entries.clear();
  }

  find(id: number, query: Query): Entry | undefined {
    const entry = this.entries.get(id);
    return entry?.rows === undefined ? undefined : this.use(id, entry, query);
  }

  /** Has `compute` cache a frame and count its rows, unless it is held or is being computed. */
  async obtain(node: PersistedNode, query: Query, compute: () => Promise<number>): Promise<void> {
    const { id, stored: schema, order } = node;
    // If another action fails or is aborted, this one goes on by itself.
    for (let other; (other = this.entries.get(id)) && other.rows === undefined;) {
      await query.untilCancelled(other.computed.catch(() => undefined));
    }
    if (this.find(id, query)) return void this.counts.hits++;
    this.counts.misses++;
    const computed = compute().then(
      (rows) => void (entry.rows = rows),
      async (error: unknown) => {
        await this.drop(cacheName(id));
        this.entries.delete(id);
        throw error;
      },
    );
    const entry: Entry = { schema, order, computed, users: 0 };
    this.entries.set(id, this.use(id, entry, query));
    await computed;
  }

  /** The room that the frames take is the cluster's, and is not known here. */
  statistics(): CacheStatistics {
    const held = [...this.entries.values()].flatMap(({ rows }) => rows ?? []);
    const rows = held.reduce((sum, count) => sum + count, 0);
    const room = { memoryBytes: 0, diskBytes: 0, memoryLimit: 0 };
    return { frames: held.length, rows, ...room, ...this.counts };
  }

  private use(id: number, entry: Entry, query: Query): Entry {
    entry.users++;
    query.onEnd(() => {
      entry.users--;
      return this.dropIfUnused(id);
    });
    return entry;
  }

  private async dropIfUnused(id: number): Promise<void> {
    if (this.wanted.has(id) || this.entries.get(id)?.users !== 0) return;
    this.entries.delete(id);
    await this.drop(cacheName(id));
  }
}
