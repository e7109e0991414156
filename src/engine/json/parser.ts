// JSON texts to a vector of a wanted type. A kernel checks the syntax and finds a slice for every
// wanted scalar, and `parseText` then converts those a column at a time.
import { intersectMasks, type Selection, selectionOf } from '../columns/masks.js';
import { type TextRules, parseText, whyNotParsed } from '../columns/parse-text.js';
import { type FlatVector, flatVector } from '../columns/vector.js';
import { FaultWord, NodeKind, NodeWord, TreeWord } from '../kernels/json-layout.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, int32sAt, uint32sAt } from '../memory/views.js';
import { type DataType, STRING, childTypes, isFloat } from '../plan/types.js';
import { fromBase64 } from './base64.js';
import { type RowFault, describeFault, misfit } from './faults.js';
import { type Node, Words, emptyTree, layOutNodes, membersOf } from './nodes.js';
import { type JsonRules, type Target, targetOf } from './targets.js';

export interface ParsedJson {
  /** It shares memory with the texts. A faulty row holds any value, and is safe to use. */
  readonly vector: FlatVector;
  /** By row, in no order. Words cost time, so each is a function that gives the row's first fault. */
  readonly faults: ReadonlyMap<number, () => RowFault>;
}

/** The bytes of one row of a string vector. */
export function bytesOfRow({ values }: FlatVector, row: number): Buffer {
  const [start, length] = uint32sAt(values + row * 8, 2);
  return bytesAt(start!, length!);
}

/** The mask of the rows with no fault. */
export function soundRows({ vector, faults }: ParsedJson, arena: Arena): Address {
  const mask = arena.filled(vector.length, 1);
  const isSound = bytesAt(mask, vector.length);
  for (const row of faults.keys()) isSound[row] = 0;
  return mask;
}

export class JsonParser {
  private readonly root: Target;
  /** How many places the type has, each of which takes memory for every row. */
  readonly width: number;

  constructor(
    type: DataType,
    private readonly rules: JsonRules,
  ) {
    this.root = targetOf(type, rules);
    this.width = membersOf(this.root).length;
  }

  /** A null text gives a null. */
  parse(texts: FlatVector, arena: Arena): ParsedJson {
    const { values, validity, length } = texts;
    const decoded = arena.allocate(kernels.totalLength(values, length));
    const found = arena.allocate(length * FaultWord.Size);
    for (;;) {
      const tree = emptyTree(this.width, arena);
      const root = layOutNodes(this.root, length, tree.address, arena);
      tree.set(TreeWord.Root, root.words.address);
      tree.set(this.rules.isInferred ? TreeWord.RefusesUnknownKeys : TreeWord.IgnoresCase, 1);
      const count = kernels.parseJsonTexts(tree.address, values, validity, length, decoded, found);
      const nodes = membersOf(root);
      // An attempt counts the items that had no room, so there is at most one for each level.
      if (!fitCapacities(nodes)) continue;

      const faults = kernelFaults(found, count, nodes, texts);
      const assembly = new Assembly(this.rules, faults, arena);
      return { vector: assembly.vectorOf(root, { length, rows: 0, present: validity }), faults };
    }
  }
}

/** Sets the room that lists get next time. Returns whether they had enough this time. */
function fitCapacities(nodes: readonly Node[]): boolean {
  const needs = nodes.map(({ target, words }) => ({ target, count: words.get(NodeWord.Count) }));
  const hadRoom = needs.every(({ target, count }) => count <= target.capacity);
  for (const { target, count } of needs) {
    const isWasteful = hadRoom && count * 4 < target.capacity;
    if (count > target.capacity || isWasteful) target.capacity = Math.ceil(count * 1.25);
  }
  return hadRoom;
}

function kernelFaults(
  found: Address,
  count: number,
  nodes: readonly Node[],
  texts: FlatVector,
): Map<number, () => RowFault> {
  const faults = new Map<number, () => RowFault>();
  for (let index = 0; index < count; index++) {
    const fault = new Words<FaultWord>(found + index * FaultWord.Size, FaultWord.Size);
    faults.set(fault.get(FaultWord.Row), () => {
      const text = bytesOfRow(texts, fault.get(FaultWord.Row));
      const offset = fault.get(FaultWord.Address) - text.byteOffset;
      const node = nodes.find(({ words }) => words.address === fault.get(FaultWord.Node));
      return describeFault(fault.get(FaultWord.Fault), text, offset, node?.target);
    });
  }
  return faults;
}

/** The values at one level of nesting. */
interface Level {
  readonly length: number;
  /** The row that each belongs to, or 0 if they are the rows. */
  readonly rows: Address;
  /** The mask of those whose struct is not null, or 0 for all. */
  readonly present: Address;
}

/** Turns the arrays that the kernel filled into vectors, and adds the faults that this shows. */
class Assembly {
  constructor(
    private readonly rules: JsonRules,
    private readonly faults: Map<number, () => RowFault>,
    private readonly arena: Arena,
  ) {}

  vectorOf(node: Node, level: Level): FlatVector {
    const vector = this.uncheckedVectorOf(node, level);
    if (node.target.isRequired && vector.validity) {
      const nulls = this.arena.allocate(level.length);
      kernels.invertMask(vector.validity, level.length, nulls);
      const missing = intersectMasks(nulls, level.present, level.length, this.arena);
      const { target } = node;
      const reason = target.path.length ? 'it is required, but is null' : 'null is not an object';
      this.note(selectionOf(missing, level.length, this.arena), level, () =>
        misfit(target, reason),
      );
    }
    return vector;
  }

  private uncheckedVectorOf({ target, words, children }: Node, level: Level): FlatVector {
    const { type } = target;
    const { length } = level;
    const mask = words.get(NodeWord.Validity);
    const validity = kernels.countMask(mask, length) === length ? 0 : mask;
    const values = words.get(NodeWord.Values);
    if (target.kind === NodeKind.Scalar) {
      return this.convert(flatVector(STRING, length, values, validity), target, level, ['']);
    }
    if (target.kind === NodeKind.Struct) {
      const fields = children
        .filter((field) => field.target.kind !== NodeKind.Skipped)
        .map((field) => this.vectorOf(field, { ...level, present: validity }));
      return flatVector(type, length, 0, validity, fields);
    }
    const inner = {
      length: words.get(NodeWord.Count),
      rows: words.get(NodeWord.ItemRows),
      present: 0,
    };
    let items = this.vectorOf(children[0]!, inner);
    if (type.kind === 'map') {
      const keyTexts = flatVector(STRING, inner.length, words.get(NodeWord.Keys));
      const keys = this.convert(keyTexts, { ...target, type: type.key }, inner, []);
      items = flatVector(childTypes(type)[0]!, inner.length, 0, 0, [keys, items]);
    }
    return flatVector(type, length, values, validity, [items]);
  }

  private convert(
    texts: FlatVector,
    target: Target,
    level: Level,
    nullWords: readonly string[],
  ): FlatVector {
    const { type } = target;
    const { isInferred, timeZone } = this.rules;
    // The kernel has already kept from an inferred float the numbers that it would round.
    const mode = isInferred && !isFloat(type) ? 'inferred' : 'declared';
    const rules: TextRules = { mode, timeZone, nullWords };
    const isBinary = type.kind === 'binary';
    const { vector, failed } = isBinary
      ? fromBase64(texts, this.arena)
      : parseText(texts, type, rules, this.arena);
    this.note(failed, level, (index) => {
      if (isBinary) return misfit(target, 'it is not base64');
      return misfit(target, whyNotParsed(bytesOfRow(texts, index).toString(), type, rules));
    });
    return vector;
  }

  private note(faulty: Selection, level: Level, describe: (index: number) => RowFault): void {
    if (faulty.count === 0) return;
    const rows = level.rows ? int32sAt(level.rows, level.length) : undefined;
    for (const index of int32sAt(faulty.rows, faulty.count)) {
      const row = rows?.[index] ?? index;
      if (!this.faults.has(row)) this.faults.set(row, () => describe(index));
    }
  }
}
