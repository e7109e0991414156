// What the parser is to fill: the wanted type as a tree, with what each place accepts.
import { NodeKind, Token } from '../kernels/json-layout.js';
import { type DataType, type StructType, isFloat, isNumeric } from '../plan/types.js';
import { type FieldPath, pathsBelow } from './field-path.js';

export interface JsonRules {
  /** For times that name no zone. */
  readonly timeZone: string;
  /**
   * Whether the type was inferred and not declared. A value must then be of the kind that the type
   * was inferred from, a key must match exactly, and one that the type lacks is a fault.
   */
  readonly isInferred?: boolean;
  /** The type before unwanted fields were pruned from it. */
  readonly wholeType?: DataType;
  /** The empty path stands for the value itself. */
  readonly required?: readonly FieldPath[];
}

export interface Target {
  readonly kind: NodeKind;
  readonly type: DataType;
  readonly path: FieldPath;
  readonly tokens: number;
  readonly isRequired: boolean;
  /** A struct's wanted fields and then its skipped ones, a list's item, or a map's value. */
  readonly children: readonly Target[];
  /** How many items a list or map has room for. It follows what batches need. */
  capacity: number;
}

/** The fields that a value may have, and those of them that it must have. */
interface Expectation {
  readonly whole: DataType | undefined;
  readonly required: readonly FieldPath[];
  readonly isInferred: boolean;
}

const NESTED_KINDS: Partial<Record<DataType['kind'], NodeKind>> = {
  struct: NodeKind.Struct,
  list: NodeKind.List,
  map: NodeKind.Map,
};

export function targetOf(type: DataType, rules: JsonRules): Target {
  const { wholeType: whole, required = [], isInferred = false } = rules;
  return describe(type, [], { whole, required, isInferred });
}

function describe(type: DataType, path: FieldPath, expected: Expectation): Target {
  return {
    kind: NESTED_KINDS[type.kind] ?? NodeKind.Scalar,
    type,
    path,
    tokens: acceptedTokens(type, expected.isInferred),
    isRequired: expected.required.some((below) => below.length === 0),
    children: describeChildren(type, path, expected),
    capacity: 0,
  };
}

function describeChildren(type: DataType, path: FieldPath, expected: Expectation): Target[] {
  if (type.kind === 'struct') return describeFields(type, path, expected);
  const item = itemType(type);
  if (!item) return [];
  const whole = expected.whole && itemType(expected.whole);
  const required = expected.required.filter((below) => below.length > 0);
  return [describe(item, path, { ...expected, whole, required })];
}

function itemType(type: DataType): DataType | undefined {
  return type.kind === 'list' ? type.item : type.kind === 'map' ? type.value : undefined;
}

function describeFields({ fields }: StructType, path: FieldPath, expected: Expectation): Target[] {
  const known = expected.whole?.kind === 'struct' ? expected.whole.fields : [];
  const unwanted = new Map(known.map(({ name, type }) => [name, type]));
  const wanted = fields.map(({ name, type }) => {
    const whole = unwanted.get(name);
    unwanted.delete(name);
    const required = pathsBelow(expected.required, name);
    return describe(type, [...path, name], { ...expected, whole, required });
  });
  const skipped = { kind: NodeKind.Skipped, tokens: 0, isRequired: false, capacity: 0 };
  return [
    ...wanted,
    ...[...unwanted].map(([name, type]) => ({
      ...skipped,
      type,
      path: [...path, name],
      children: [],
    })),
  ];
}

function acceptedTokens(type: DataType, isInferred: boolean): number {
  if (isNumeric(type)) {
    // BigQuery and others put numbers in strings, for readers that would round them.
    if (!isInferred) return Token.Number | Token.String;
    return isFloat(type) ? Token.Integer | Token.Fraction : Token.Number;
  }
  switch (type.kind) {
    case 'null':
      return 0;
    case 'string':
      return Token.Any;
    case 'boolean':
      return isInferred ? Token.Boolean : Token.Boolean | Token.Number | Token.String;
    case 'struct':
    case 'map':
      return Token.Object;
    case 'list':
      return Token.Array;
    default:
      return Token.String;
  }
}
