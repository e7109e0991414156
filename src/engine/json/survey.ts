// Inferring a type from JSON texts.
import type { FlatVector } from '../columns/vector.js';
import { MAX_SURVEYED_KEYS, NodeWord, Token, TreeWord } from '../kernels/json-layout.js';
import { kernels } from '../kernels/kernels.js';
import { type Arena, withArena } from '../memory/arena.js';
import { type Address, roundUp } from '../memory/heap.js';
import { bytesAt } from '../memory/views.js';
import {
  BOOLEAN,
  type DataType,
  FLOAT64,
  INT64,
  MAX_DECIMAL_PRECISION,
  STRING,
  type Schema,
  decimalType,
} from '../plan/types.js';
import { Words, emptyTree } from './nodes.js';

/** A survey has room for this many fields in all, or for fewer with very long names. */
export const MAX_SURVEYED_FIELDS = 50_000;
const USUAL_NAME_BYTES = 32;

/** Each type holds exactly the values of these tokens. The first that covers a place is chosen. */
const SCALAR_TYPES: readonly (readonly [tokens: number, type: DataType])[] = [
  [Token.Boolean, BOOLEAN],
  [Token.Integer | Token.LongInteger, INT64],
  [Token.Integer | Token.Fraction, FLOAT64],
  [Token.Integer | Token.LongInteger | Token.DecimalInteger, decimalType(MAX_DECIMAL_PRECISION, 0)],
];

type Shape = Words<NodeWord>;

/** Collects the fields, and the kinds of value, that some JSON objects have. */
export class JsonSurvey {
  private readonly tree: Words<TreeWord>;

  /** The survey lives in `arena`. */
  constructor(arena: Arena) {
    const room = MAX_SURVEYED_FIELDS * (NodeWord.Size + USUAL_NAME_BYTES);
    const root = arena.allocate(room);
    kernels.fillBytes(root, 0, NodeWord.Size);
    this.tree = emptyTree(MAX_SURVEYED_FIELDS, arena);
    this.tree.set(TreeWord.Root, root);
    this.tree.set(TreeWord.Free, root + NodeWord.Size);
    this.tree.set(TreeWord.FreeEnd, root + room);
  }

  /** Texts that are not JSON are passed over. Returns false if there are too many fields. */
  add({ values, length }: FlatVector): boolean {
    return withArena((scratch) => {
      const decoded = scratch.allocate(kernels.totalLength(values, length));
      return Boolean(kernels.surveyJsonTexts(this.tree.address, values, length, decoded));
    });
  }

  /**
   * The fields of the objects, in the order met. A place with values of several kinds is a string,
   * which keeps their JSON text. A place that has had only nulls gets the type `unseen`.
   */
  schema(unseen: DataType): Schema {
    const fieldsByParent = this.fieldsByParent();
    const fieldsOf = (parent: Address): Schema =>
      (fieldsByParent.get(parent) ?? []).map((field) => ({
        name: bytesAt(field.get(NodeWord.Name), field.get(NodeWord.NameLength)).toString(),
        type: typeOf(field),
      }));
    const typeOf = (shape: Shape): DataType => {
      const tokens = shape.get(NodeWord.Tokens);
      const keyCount = shape.get(NodeWord.Count);
      if (tokens === 0) return unseen;
      if (tokens === Token.Array) {
        return { kind: 'list', item: typeOf(shapeAt(shape.get(NodeWord.Item))) };
      }
      if (tokens === Token.Object && keyCount > 0) {
        if (keyCount > MAX_SURVEYED_KEYS) return { kind: 'map', key: STRING, value: STRING };
        return { kind: 'struct', fields: fieldsOf(shape.address) };
      }
      return SCALAR_TYPES.find(([held]) => (tokens & ~held) === 0)?.[1] ?? STRING;
    };
    return fieldsOf(this.tree.get(TreeWord.Root));
  }

  private fieldsByParent(): Map<Address, Shape[]> {
    const fields = new Map<Address, Shape[]>();
    for (let address = this.tree.get(TreeWord.Root); address < this.tree.get(TreeWord.Free);) {
      const shape = shapeAt(address);
      const parent = shape.get(NodeWord.Parent);
      if (!fields.has(parent)) fields.set(parent, []);
      fields.get(parent)!.push(shape);
      address += NodeWord.Size + roundUp(shape.get(NodeWord.NameLength), 4);
    }
    return fields;
  }
}

function shapeAt(address: Address): Shape {
  return new Words<NodeWord>(address, NodeWord.Size);
}
