// The general path: a leaf in any nesting and encoding, decoded by parquet-wasm a few pages at a
// time and taken over through the Arrow C interface. It is slow to load, so `import()` this file.
import type * as arrow from 'apache-arrow';
import { parseData, parseField } from 'arrow-js-ffi';
import { type Complaints, convertPresent } from '../../../engine/columns/foreign-values.js';
import { vectorFromArrow } from '../../../engine/columns/from-arrow.js';
import { type FlatVector, type Vector, sliceVector } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Arena } from '../../../engine/memory/arena.js';
import { uint32sAt } from '../../../engine/memory/views.js';
import { convertSlots } from './conversions.js';
import { Excerpt } from './excerpt.js';
import { complaintsAbout, unreadable } from './faults.js';
import type { LeafReader, Shell } from './leaf-reader.js';
import { type ChunkContext, type DataPage, PageContents } from './page-contents.js';
import { decodeExcerpt } from './parquet-wasm.js';
import { Encoding, Physical } from './thrift.js';

/** An excerpt ends at the first row's end after either. */
const EXCERPT_BYTES = 1 << 20;
const EXCERPT_VALUES = 1 << 16;

export class GeneralLeafReader implements LeafReader {
  ready = 0;
  private readonly pages: PageContents;
  private readonly complaints: Complaints;
  private readonly memory: Arena;
  /** The page after the last excerpt, which had to be read to see that it starts a row. */
  private following: DataPage | undefined;
  /** The last excerpt: each enclosure has one child, down to the leaf's stored values. */
  private decoded: FlatVector | undefined;
  private shells: Shell[] = [];

  constructor(private readonly context: ChunkContext) {
    this.pages = new PageContents(context);
    this.complaints = complaintsAbout(context.place, (message) => context.task.warn(message));
    this.memory = new Arena(context.scope);
  }

  async advance(): Promise<void> {
    while (this.ready === 0) {
      let page: DataPage | undefined = this.following ?? (await this.pages.next());
      if (!page) this.pages.fail('it ends before its last row');
      if (!page.startsRow) this.pages.fail('it starts in the middle of a list');
      const { rowsBefore } = page;
      const excerpt = new Excerpt(this.context.leaf);
      const isWanted = (): boolean => excerpt.rows > rowsBefore;
      const hasRoom = (): boolean =>
        excerpt.bytes < EXCERPT_BYTES && excerpt.values < EXCERPT_VALUES;
      do {
        excerpt.add(this.digestible(page));
        page = await this.pages.next();
      } while (page && (!page.startsRow || (isWanted() && hasRoom())));
      this.following = page;
      if (isWanted()) {
        this.decoded = this.decode(excerpt);
        this.ready = excerpt.rows - rowsBefore;
      }
    }
  }

  take(rows: number, arena: Arena): Vector {
    const { leaf } = this.context;
    let vector = sliceVector(this.decoded!, this.decoded!.length - this.ready, rows);
    this.ready -= rows;
    this.shells = leaf.enclosures.map(({ kind }) => {
      const { length, values, validity } = vector;
      vector = vector.children[0] as FlatVector;
      if (kind === 'struct') return { length, values, validity };
      // Leaves in one list have excerpts that start at different rows, so all count items from 0.
      const first = length === 0 ? 0 : uint32sAt(values, 1)[0]!;
      vector = sliceVector(vector, first, kernels.totalLength(values, length));
      const ranges = arena.allocate(length * 8);
      kernels.layOutSpans(values, length, 0, ranges);
      return { length, values: ranges, validity };
    });
    return convertPresent(vector, leaf.type, arena, (slots, count) =>
      convertSlots(leaf, slots, count, arena, this.complaints),
    );
  }

  shell(depth: number): Shell {
    return this.shells[depth]!;
  }

  private digestible(page: DataPage): DataPage {
    const { leaf, place } = this.context;
    if (!(page.encoding in Encoding)) {
      const clause = `has an encoding that Heddle does not know (number ${page.encoding})`;
      throw unreadable(place, clause, 'Write the file with the standard encodings');
    }
    // DuckDB computes the deltas of 32-bit integers in 64 bits, and parquet-wasm refuses those.
    return leaf.physical === Physical.Int32 ? this.pages.withoutDeltas(page) : page;
  }

  private decode(excerpt: Excerpt): FlatVector {
    this.memory.reset();
    const bytes = excerpt.finish(this.pages.dictionary);
    const vector = decodeExcerpt(bytes, excerpt.rows, ({ memory, array, schema }) => {
      const type = parseField(memory, schema).type as arrow.DataType;
      const [data] = parseData(memory, array, type, false).children;
      return vectorFromArrow(data!, this.memory, { column: this.context.leaf.name });
    });
    if (vector?.length !== excerpt.rows) this.pages.fail('a page cannot be decoded');
    return vector as FlatVector;
  }
}
