// Where each partition's rows lie in a sink's spool. There may be millions of blocks, so they cross
// threads as one array, and the main thread looks only at the partitions.
import { type Block, type Spool, blocksOf } from '../../../engine/spool/spool.js';

/** The morsel, offset, size and rows of a block. */
const FIELDS = 4;

export interface SpooledBlocks {
  /** Its own index is left out. */
  readonly spool: Spool;
  /** In order of partition, and then as written. */
  readonly blocks: Float64Array;
}

/** One partition's consecutive entries in `blocks`. */
export interface BlockRange {
  first: number;
  count: number;
}

export interface SpooledRows extends SpooledBlocks {
  readonly partitions: readonly (BlockRange & { readonly folder: string; bytes: number })[];
}

/** Each block's tag is an index into `folders`. `morsels` has one for each block, or is empty. */
export function indexByPartition(
  spool: Spool,
  folders: readonly string[],
  morsels: readonly number[],
): SpooledRows {
  const written = blocksOf([spool]);
  const partitions = folders.map((folder) => ({ folder, first: 0, count: 0, bytes: 0 }));
  const blocks = new Float64Array(written.length * FIELDS);
  const order = [...written.keys()].sort((a, b) => written[a]!.tag - written[b]!.tag);
  for (const [position, index] of order.entries()) {
    const { tag, offset, size, rows } = written[index]!;
    blocks.set([morsels[index] ?? 0, offset, size, rows], position * FIELDS);
    const partition = partitions[tag]!;
    if (partition.count++ === 0) partition.first = position;
    partition.bytes += size;
  }
  return {
    spool: { ...spool, index: new Float64Array(0) },
    blocks,
    partitions: partitions.filter(({ count }) => count > 0),
  };
}

/** The blocks in a range, each tagged with its morsel. */
export function blocksIn({ spool, blocks }: SpooledBlocks, { first, count }: BlockRange): Block[] {
  return Array.from({ length: count }, (_, index) => {
    const at = (first + index) * FIELDS;
    return {
      spool,
      tag: blocks[at]!,
      offset: blocks[at + 1]!,
      size: blocks[at + 2]!,
      rows: blocks[at + 3]!,
    };
  });
}
