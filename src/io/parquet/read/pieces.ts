// Planning a scan of one file, with no I/O: which leaves, which row groups, and in how many parts.
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import type { Settings } from '../../../engine/settings.js';
import type { FileInfo } from '../../storage/store.js';
import type { FileRequest, Piece, SplitContext } from '../../table/format.js';
import {
  type CopiedStatistics,
  type ParquetCopyTerms,
  copiedStatistics,
  meetsTerms,
} from '../copy/terms.js';
import { type Chunk, type ParquetLayout, chunkOf } from './layout.js';
import { rowGroupFilter } from './pruning.js';
import { type ColumnTree, type Leaf, fieldOf } from './schema.js';

/** The columns that a scan produces. All pieces of a file share one, so a clone copies it once. */
export interface Projection {
  /** With the requested types. Their `leaf` counts in `leaves` here, not in the file's. */
  readonly columns: readonly ColumnTree[];
  readonly leaves: readonly Leaf[];
}

/** A row group, or consecutive rows of a large one. It says all that its reader needs. */
export interface ParquetPiece extends Piece {
  readonly projection: Projection;
  /** One for each leaf of the projection. */
  readonly chunks: readonly Chunk[];
  /** If any chunks may be copied: for each of those, its statistics. */
  readonly copies: readonly (CopiedStatistics | undefined)[] | undefined;
  readonly groupRows: number;
  /** Where it starts in the row group. */
  readonly rowInGroup: number;
  readonly rows: number;
}

/** A part of a row group must find its pages and decode its dictionaries anew, so parts are large. */
const MORSELS_A_PART = 4;
/** A copied row group is in memory as it was read and as it is written, so it must not be huge. */
const MOST_COPIED_BYTES = 256 << 20;
const COPIED_SHARE_OF_MEMORY = 1 / 4;

export function splitIntoPieces(
  file: FileInfo,
  layout: ParquetLayout,
  request: FileRequest,
  context: SplitContext,
): ParquetPiece[] {
  const projection = project(layout, request);
  const terms = termsByLeaf(layout, request);
  const { memory, threads } = context.settings;
  const mostCopied = Math.min(MOST_COPIED_BYTES, (memory / threads) * COPIED_SHARE_OF_MEMORY);
  const mayMatch = rowGroupFilter(layout, request.filters);
  const filled = [...layout.groupRows.keys()].filter((group) => layout.groupRows[group]! > 0);
  const groups = filled.filter(mayMatch);
  context.count('rowGroupsSkipped', filled.length - groups.length);
  let fileRows = 0;
  const groupStarts = layout.groupRows.map((rows) => (fileRows += rows) - rows);
  return groups.flatMap((group) => {
    const groupRows = layout.groupRows[group]!;
    const chunks = projection.leaves.map((leaf) => chunkOf(layout, group, leaf, file));
    const bytes = chunks.reduce((sum, chunk) => sum + chunk.size, 0);
    const copies = (terms.size > 0 && bytes <= mostCopied ? projection.leaves : []).map(
      (leaf, at) => {
        const offered = terms.get(leaf.index);
        const isCopied = offered && meetsTerms(leaf, chunks[at]!, offered);
        return isCopied ? copiedStatistics(layout, group, leaf) : undefined;
      },
    );
    const hasCopies = copies.some(Boolean);
    const parts = hasCopies
      ? 1
      : countParts(chunks, bytes, groupRows, groups.length, context.settings);
    const startOf = (part: number): number => Math.floor((groupRows * part) / parts);
    return Array.from({ length: parts }, (_, part) => ({
      bytes: Math.max(1, Math.round(bytes / parts)),
      projection,
      chunks,
      copies: hasCopies ? copies : undefined,
      groupRows,
      firstRow: groupStarts[group]! + startOf(part),
      rowInGroup: startOf(part),
      rows: startOf(part + 1) - startOf(part),
    }));
  });
}

/** By the index of the leaf in the file. */
function termsByLeaf(
  layout: ParquetLayout,
  { copies = [] }: FileRequest,
): Map<number, ParquetCopyTerms> {
  return new Map(
    copies.map(({ path, terms }) => {
      const { leaf } = path.reduce<ColumnTree>((tree, name) => fieldOf(tree, name)!, layout.root);
      return [leaf, terms as ParquetCopyTerms];
    }),
  );
}

/** However small the morsels are set, a row group has at most this many parts for each thread. */
const MOST_PARTS_A_THREAD = 16;

function countParts(
  chunks: readonly Chunk[],
  bytes: number,
  rows: number,
  groups: number,
  { morselBytes, threads }: Settings,
): number {
  // Rows that compress to nothing still take time in the operators.
  const wanted = Math.ceil(Math.max(bytes, rows) / (morselBytes * MORSELS_A_PART));
  // With no index a part walks the pages before it, and one page may hold the whole chunk. That
  // work is repeated, so it pays only on threads that would otherwise stand idle.
  const isIndexed = chunks.every((chunk) => chunk.indexSize > 0);
  const most = isIndexed ? threads * MOST_PARTS_A_THREAD : Math.ceil(threads / groups);
  return Math.min(wanted, most, rows);
}

function project(layout: ParquetLayout, request: FileRequest): Projection {
  const leaves: Leaf[] = [];
  const narrow = (tree: ColumnTree, type: DataType): ColumnTree => {
    const leaf = leaves.length;
    const children = childTypes(type).map((childType, index) => {
      const name = type.kind === 'struct' ? type.fields[index]!.name : undefined;
      return narrow(name === undefined ? tree.children[0]! : fieldOf(tree, name)!, childType);
    });
    // A struct with no wanted fields needs one leaf all the same, to tell where it is null.
    if (children.length === 0) leaves.push(layout.leaves[tree.leaf]!);
    return { type, children, leaf };
  };
  const columns = request.schema.map(({ name, type }) => narrow(fieldOf(layout.root, name)!, type));
  return { columns, leaves };
}
