import { type Batch, type Vector, flatVector } from '../../../engine/columns/vector.js';
import { Arena } from '../../../engine/memory/arena.js';
import { Scope } from '../../../engine/memory/scope.js';
import type { Task } from '../../../engine/operators/task.js';
import { isNested } from '../../../engine/plan/types.js';
import type { ReadableFile } from '../../storage/store.js';
import { StoredLeafReader } from '../copy/stored-chunk.js';
import { allEnded, openChunks } from './chunk-bytes.js';
import { FastLeafReader, suitsFastPath } from './fast-path.js';
import { damaged } from './faults.js';
import type { LeafReader } from './leaf-reader.js';
import type { ChunkContext } from './page-contents.js';
import type { ParquetPiece } from './pieces.js';
import type { ColumnTree } from './schema.js';

export interface ParquetReadOptions {
  /** Sends every column down the general path, so that tests can hold both to the same values. */
  readonly generalPathOnly?: boolean;
}

/** A batch ends where any column's page does, so its text can be slices of the pages. */
export async function* readPiece(
  file: ReadableFile,
  piece: ParquetPiece,
  options: ParquetReadOptions | undefined,
  task: Task,
): AsyncGenerator<Batch> {
  const { leaves } = piece.projection;
  const scope = new Scope(task.memory);
  try {
    const readers: LeafReader[] = [];
    for (const [index, bytes] of (await openChunks(file, piece, scope)).entries()) {
      const leaf = leaves[index]!;
      const place = { file: file.path, column: leaf.name };
      const { rowInGroup: firstRow, groupRows } = piece;
      const context = { leaf, bytes, place, firstRow, groupRows, scope, task };
      const statistics = piece.copies?.[index];
      const stored = statistics && (await StoredLeafReader.open(context, statistics));
      readers.push(stored ?? (await openLeaf(context, options)));
    }
    const columns = piece.projection.columns.map((tree) =>
      piece.copies ? ledByDecodedLeaf(tree, readers) : tree,
    );
    const arena = new Arena(scope);
    for (let left = piece.rows; left > 0;) {
      const spent = readers.filter((reader) => reader.ready === 0);
      if (spent.length > 0) await allEnded(spent.map((reader) => reader.advance()));
      let length = Math.min(left, task.settings.batchRows);
      for (const reader of readers) length = Math.min(length, reader.ready);
      arena.reset();
      const values = readers.map((reader) => reader.take(length, arena));
      const assemble = ({ type, children, leaf }: ColumnTree, depth: number): Vector => {
        if (!isNested(type)) return values[leaf]!;
        const shell = readers[leaf]!.shell(depth, arena);
        const inner = children.map((child) => assemble(child, depth + 1));
        // Each leaf has its own record of the lengths of the lists around it.
        if (type.kind === 'struct' && inner.some((field) => field.length !== shell.length)) {
          throw damaged(
            { file: file.path, column: leaves[leaf]!.name },
            'its lists differ in length from those of its neighbours',
          );
        }
        return flatVector(type, shell.length, shell.values, shell.validity, inner);
      };
      yield { length, columns: columns.map((column) => assemble(column, 0)) };
      left -= length;
    }
  } finally {
    scope.release();
  }
}

/** A struct learns of its nulls from one of its leaves, and an undecoded leaf cannot tell. */
function ledByDecodedLeaf(tree: ColumnTree, readers: readonly LeafReader[]): ColumnTree {
  const children = tree.children.map((child) => ledByDecodedLeaf(child, readers));
  const decoded = children.find(({ leaf }) => !(readers[leaf] instanceof StoredLeafReader));
  return { ...tree, children, leaf: (decoded ?? tree).leaf };
}

async function openLeaf(
  context: ChunkContext,
  options: ParquetReadOptions | undefined,
): Promise<LeafReader> {
  const { chunk } = context.bytes;
  if (suitsFastPath(context.leaf, chunk) && !options?.generalPathOnly) {
    return new FastLeafReader(context);
  }
  const { GeneralLeafReader } = await import('./general-path.js');
  return new GeneralLeafReader(context);
}
