import { setMaxListeners } from 'node:events';
import { checkRange } from '../failures.js';
import type { ByteRange, FileInfo, OpenFile, OpenOptions } from '../store.js';

export type FetchRange = (range: ByteRange, signal: AbortSignal) => Promise<Uint8Array>;

/** A longer range is fetched in parts, because several connections carry more than one. */
const LONGEST_REQUEST = 4 << 20;
/** Unwanted bytes between two ranges cost less than a second request, up to about this many. */
const WIDEST_GAP = 128 << 10;
/** How much a file fetches before it is asked for it. */
const MOST_AHEAD = 32 << 20;

/** One request's worth of announced ranges. It is dropped when they have been read. */
interface Span extends ByteRange {
  unread: number;
  bytes?: Promise<Uint8Array>;
}

export class RemoteFile implements OpenFile {
  readonly path: string;
  readonly size: number;
  /** In order of position, and apart. */
  private spans: Span[] = [];
  private readonly controller = new AbortController();
  private readonly abort = (): void => this.controller.abort(this.options.signal?.reason);

  constructor(
    { path, size }: FileInfo,
    private readonly fetchRange: FetchRange,
    private readonly options: OpenOptions,
  ) {
    this.path = path;
    this.size = size;
    setMaxListeners(0, this.controller.signal, ...(options.signal ? [options.signal] : []));
    if (options.signal?.aborted) this.abort();
    options.signal?.addEventListener('abort', this.abort);
  }

  prefetch(ranges: readonly ByteRange[]): void {
    const valid = ranges.filter((range) => range.position >= 0 && endOf(range) <= this.size);
    this.spans = spansOf(valid);
    this.fetchAhead();
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    checkRange(this, position, target.length);
    const end = position + target.length;
    const copies: Promise<void>[] = [];
    for (let next = position; next < end;) {
      const start = next;
      const following = this.spans.find((span) => endOf(span) > start);
      const span =
        following && following.position <= start
          ? following
          : unannounced(start, Math.min(end, following?.position ?? end));
      const stop = (next = Math.min(end, endOf(span)));
      span.unread -= stop - start;
      const copy = (bytes: Uint8Array): void =>
        target.set(bytes.subarray(start - span.position, stop - span.position), start - position);
      copies.push(this.bytesOf(span).then(copy));
    }
    this.spans = this.spans.filter((span) => span.unread > 0);
    this.fetchAhead();
    // The caller may free the target once this fails, so no copy may still be to come.
    await Promise.allSettled(copies);
    await Promise.all(copies);
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.abort);
    if (this.spans.length > 0) this.abort();
    this.spans = [];
  }

  private fetchAhead(): void {
    let held = this.spans.reduce((sum, span) => sum + (span.bytes ? span.length : 0), 0);
    for (const span of this.spans) {
      if (held >= MOST_AHEAD) return;
      if (span.bytes) continue;
      held += span.length;
      // The read that needs the span reports its failure.
      this.bytesOf(span).catch(() => undefined);
    }
  }

  private bytesOf(span: Span): Promise<Uint8Array> {
    return (span.bytes ??= this.fetchRange(span, this.controller.signal).then((bytes) => {
      this.options.onRead?.(bytes.length);
      return bytes;
    }));
  }
}

function endOf({ position, length }: ByteRange): number {
  return position + length;
}

function unannounced(position: number, end: number): Span {
  const length = Math.min(end - position, LONGEST_REQUEST);
  return { position, length, unread: length };
}

function spansOf(ranges: readonly ByteRange[]): Span[] {
  const spans: Span[] = [];
  let covered = 0;
  for (const range of ranges.toSorted((left, right) => left.position - right.position)) {
    while (Math.max(range.position, covered) < endOf(range)) {
      const next = unannounced(Math.max(range.position, covered), endOf(range));
      const last = spans.at(-1);
      const joined = endOf(next) - (last?.position ?? 0);
      if (last && next.position - covered <= WIDEST_GAP && joined <= LONGEST_REQUEST) {
        spans[spans.length - 1] = { ...last, length: joined, unread: last.unread + next.unread };
      } else {
        spans.push(next);
      }
      covered = endOf(next);
    }
  }
  return spans;
}
