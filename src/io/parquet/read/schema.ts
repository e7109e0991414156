// A file's schema as a tree of our types, with the column that stores each leaf.
import { type DataType, type StructType, childTypes } from '../../../engine/plan/types.js';
import { type Annotation, annotationOf, typeOf } from './annotations.js';
import { LIMITS, type Place, damaged, overLimit } from './faults.js';
import { FIELDS, Physical, Repetition, type Struct, asCount, asStruct, asText } from './thrift.js';

/** A struct or list around a leaf. A map is a list of structs. */
export interface Enclosure {
  readonly kind: 'struct' | 'list';
  readonly optional: boolean;
}

/** A column as the file stores it. Each row group has one chunk of it. */
export interface Leaf {
  /** Its place among the file's leaves. */
  readonly index: number;
  /** Its path, for messages. */
  readonly name: string;
  readonly type: DataType;
  readonly physical: Physical;
  /** The bytes in each value, if it is stored as INT96 or as a fixed array. */
  readonly typeLength: number;
  readonly annotation: Annotation;
  readonly optional: boolean;
  /** From the top-level column inwards. */
  readonly enclosures: readonly Enclosure[];
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

export interface ColumnTree {
  readonly type: DataType;
  /** In the order of `childTypes(type)`. */
  readonly children: readonly ColumnTree[];
  /** The index of the first leaf in it. Every leaf records the nulls and lengths around it. */
  readonly leaf: number;
}

export interface FileSchema {
  readonly root: ColumnTree & { readonly type: StructType };
  readonly leaves: readonly Leaf[];
}

interface Node {
  readonly name: string;
  readonly path: string;
  readonly element: Struct;
  readonly repetition: Repetition;
  /** Nothing for a leaf. */
  readonly children: readonly Node[] | undefined;
}

export function parseSchema(elements: readonly unknown[], place: Place): FileSchema {
  const builder = new TreeBuilder(place);
  const root = builder.struct(nest(elements, place).children ?? [], []);
  return { root, leaves: builder.leaves };
}

export function fieldOf({ type, children }: ColumnTree, name: string): ColumnTree | undefined {
  if (type.kind !== 'struct') return undefined;
  return children[type.fields.findIndex((field) => field.name === name)];
}

/** The footer lists the tree depth first, with a count of children on each group. */
function nest(elements: readonly unknown[], place: Place): Node {
  let next = 0;
  const take = (depth: number, parentPath: string): Node => {
    if (depth > LIMITS.nesting) {
      throw overLimit(place, `nests more than ${LIMITS.nesting} levels deep`, 'Flatten it');
    }
    const element = asStruct(elements[next++]);
    const name = asText(element[FIELDS.element.name]);
    const repetition = asCount(element[FIELDS.element.repetition] ?? Repetition.Required);
    const count = asCount(element[FIELDS.element.children] ?? 0);
    if (
      name === undefined ||
      !(count <= elements.length) ||
      (depth > 0 && !(repetition in Repetition))
    ) {
      throw damaged(place, 'its schema is malformed');
    }
    const path = depth <= 1 ? name : `${parentPath}.${name}`;
    if (depth > 0 && count === 0 && element[FIELDS.element.physical] !== undefined) {
      return { name, path, element, repetition, children: undefined };
    }
    // A group with no leaves stores nothing, not even whether it is null.
    const children = Array.from({ length: count }, () => take(depth + 1, path)).filter(
      (child) => child.children?.length !== 0,
    );
    return { name, path, element, repetition, children };
  };
  const root = take(0, '');
  if (next !== elements.length) throw damaged(place, 'its schema is malformed');
  return root;
}

class TreeBuilder {
  readonly leaves: Leaf[] = [];

  constructor(private readonly place: Place) {}

  struct(nodes: readonly Node[], around: readonly Enclosure[]): FileSchema['root'] {
    const leaf = this.leaves.length;
    const children = nodes.map((node) => this.field(node, around));
    const names = distinctNames(nodes.map((node) => node.name));
    const fields = children.map(({ type }, index) => ({ name: names[index]!, type }));
    return { type: { kind: 'struct', fields }, children, leaf };
  }

  /** A repeated field outside any list or map is a list that is never null. */
  private field(node: Node, around: readonly Enclosure[]): ColumnTree {
    if (node.repetition !== Repetition.Repeated) {
      return this.value(node, node.repetition === Repetition.Optional, around);
    }
    return listOf(this.value(node, false, [...around, { kind: 'list', optional: false }]));
  }

  private value(node: Node, optional: boolean, around: readonly Enclosure[]): ColumnTree {
    const { children } = node;
    if (!children) return this.leaf(node, optional, around);
    const { kind } = annotationOf(node.element);
    const repeated = children[0]!;
    const isCollection = children.length === 1 && repeated.repetition === Repetition.Repeated;
    if (!isCollection || (kind !== 'list' && kind !== 'map')) {
      return this.struct(children, [...around, { kind: 'struct', optional }]);
    }
    const inside = [...around, { kind: 'list', optional } as const];
    if (kind === 'map' && repeated.children?.length === 2) {
      return mapOf(
        this.struct(repeated.children, [...inside, { kind: 'struct', optional: false }]),
      );
    }
    if (isItsOwnItem(repeated, node)) return listOf(this.value(repeated, false, inside));
    return listOf(this.field(repeated.children![0]!, inside));
  }

  private leaf(node: Node, optional: boolean, enclosures: readonly Enclosure[]): ColumnTree {
    const index = this.leaves.length;
    if (index === LIMITS.columns) {
      throw overLimit(this.place, `has more than ${LIMITS.columns} columns`, 'Split it');
    }
    const physical: Physical = asCount(node.element[FIELDS.element.physical]);
    const declaredLength =
      physical === Physical.FixedBytes ? node.element[FIELDS.element.typeLength] : 0;
    const typeLength = physical === Physical.Int96 ? 12 : asCount(declaredLength);
    const annotation = annotationOf(node.element);
    const type = typeOf(annotation, physical, typeLength);
    const isSized = physical !== Physical.FixedBytes || typeLength > 0;
    if (!type || !(physical in Physical) || !isSized) {
      throw damaged({ ...this.place, column: node.path }, 'its type is not one that Parquet has');
    }
    const maxRepetition = enclosures.filter(({ kind }) => kind === 'list').length;
    const optionals = enclosures.filter((enclosure) => enclosure.optional).length;
    this.leaves.push({
      index,
      name: node.path,
      type,
      physical,
      typeLength,
      annotation,
      optional,
      enclosures,
      maxDefinition: maxRepetition + optionals + Number(optional),
      maxRepetition,
    });
    return { type, children: [], leaf: index };
  }
}

/** Lists from before the format had a rule for them repeat the item itself, with no wrapper. */
function isItsOwnItem({ children, name }: Node, list: Node): boolean {
  if (children?.length !== 1 || children[0]!.repetition === Repetition.Repeated) return true;
  return name === 'array' || name === `${list.name}_tuple`;
}

function listOf(item: ColumnTree): ColumnTree {
  return { type: { kind: 'list', item: item.type }, children: [item], leaf: item.leaf };
}

function mapOf(entry: ColumnTree): ColumnTree {
  const [key, value] = entry.children;
  const type = { kind: 'map', key: key!.type, value: value!.type } as const;
  // Files name the two fields as they like.
  return { type, children: [{ ...entry, type: childTypes(type)[0]! }], leaf: entry.leaf };
}

/** A second `name` becomes `name_1`, or the next such that is free. */
function distinctNames(names: readonly string[]): readonly string[] {
  const taken = new Set(names);
  if (taken.size === names.length) return names;
  const lastSuffix = new Map<string, number>();
  return names.map((name) => {
    let suffix = lastSuffix.get(name);
    lastSuffix.set(name, 0);
    if (suffix === undefined) return name;
    while (taken.has(`${name}_${++suffix}`));
    lastSuffix.set(name, suffix);
    taken.add(`${name}_${suffix}`);
    return `${name}_${suffix}`;
  });
}
