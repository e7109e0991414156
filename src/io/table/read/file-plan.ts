// How the columns that a scan wants come out of one file. Plain data, made with no I/O.
import type { ColumnCopy } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import { isTime } from '../../../engine/functions/times/calendar.js';
import { type Expression, columnsOf, rewrite } from '../../../engine/plan/expressions.js';
import { namesOf } from '../../../engine/plan/names.js';
import {
  type DataType,
  type Field,
  type Schema,
  type StructType,
  childTypes,
  isNested,
  isNumeric,
  sameType,
} from '../../../engine/plan/types.js';
import type { FileRequest } from '../format.js';
import type { Check } from './checks.js';
import type { Shape, TableFile } from './inspect.js';
import { briefType } from './merge-schemas.js';
import { pairNames } from './pair-names.js';

/** The columns that say where a row came from, by the option that names each. */
export const ORIGIN_COLUMNS = ['fileColumn', 'rowNumberColumn', 'orderColumn'] as const;

export type OriginColumn = (typeof ORIGIN_COLUMNS)[number];

export interface TableRequest {
  /** All of the table's columns, whole. Names pair with a file's in the same way whatever is wanted. */
  readonly table: Schema;
  readonly origins: Partial<Record<OriginColumn, string>>;
  readonly wanted: Schema;
  readonly filters: readonly Expression[];
  readonly copies?: readonly ColumnCopy[] | undefined;
  /** Their columns are among the wanted. */
  readonly checks?: readonly Check[];
  /** The part of `wanted` that the scan gives, if more is read for the checks. */
  readonly given?: Schema;
}

/** How values that a format produces become those of the table. */
export interface Conversion {
  /** For messages, such as `order.price`. */
  readonly path: string;
  readonly from: DataType;
  readonly to: DataType;
  /** Between two nested types: one for each child of `to`, or none for a field that the file lacks. */
  readonly children?: readonly (ConvertedChild | undefined)[];
}

export interface ConvertedChild extends Conversion {
  /** Which child of `from`, or which column of the file's batches, holds the values. */
  readonly index: number;
}

export type ColumnSource =
  | { readonly kind: 'file'; readonly conversion: ConvertedChild }
  | { readonly kind: 'partition'; readonly index: number }
  | { readonly kind: 'missing' | OriginColumn };

export interface FilePlan {
  readonly request: FileRequest;
  /** One for each wanted column. */
  readonly sources: readonly ColumnSource[];
}

export function numbersRows({ origins, wanted }: TableRequest): boolean {
  return wanted.some(
    ({ name }) => name === origins.rowNumberColumn || name === origins.orderColumn,
  );
}

export function planFile(request: TableRequest, shape: Shape, file: TableFile): FilePlan {
  const { table, origins, wanted } = request;
  const context = { file: file.name, inferred: shape.inferred === true };
  const inPath = pairNames(namesOf(table), namesOf(file.partitions));
  const inFile = pairNames(namesOf(table), namesOf(shape.schema));
  const positions = new Map(table.map(({ name }, index) => [name, index]));
  const schema: Field[] = [];
  /** The file's spelling of each column that it has in the table's type. */
  const unconverted = new Map<string, string>();

  const sources = wanted.map(({ name, type }): ColumnSource => {
    const origin = ORIGIN_COLUMNS.find((option) => origins[option] === name);
    if (origin) return { kind: origin };
    const position = positions.get(name)!;
    if (inPath[position] !== undefined) return { kind: 'partition', index: inPath[position] };
    const found = shape.schema[inFile[position] ?? -1];
    if (!found) return { kind: 'missing' };
    const conversion = planConversion(found.type, table[position]!.type, type, name, context);
    if (sameType(conversion.from, type)) unconverted.set(name, found.name);
    const index = schema.push({ name: found.name, type: conversion.from }) - 1;
    return { kind: 'file', conversion: { ...conversion, index } };
  });

  // Rows that a format left out could not be counted.
  const filters = (numbersRows(request) ? [] : request.filters)
    .filter((filter) => [...columnsOf(filter)].every((name) => unconverted.has(name)))
    .map((filter) =>
      rewrite(filter, (node) =>
        node.kind === 'column' ? { ...node, name: unconverted.get(node.name)! } : node,
      ),
    );
  const copies = (request.copies ?? []).flatMap(({ path: [name, ...inner], terms }) => {
    const source = sources[wanted.findIndex((field) => field.name === name)]!;
    if (source.kind !== 'file' || terms.format !== shape.format) return [];
    const path = unconvertedPath(source.conversion, schema, inner);
    return path ? [{ path, terms }] : [];
  });
  return { request: { schema, filters, copies }, sources };
}

/** How the file spells a field at `inner` below one of `fields`, if it has it in the table's type. */
function unconvertedPath(
  { index, from, to, children }: ConvertedChild,
  fields: Schema,
  inner: readonly string[],
): string[] | undefined {
  const { name } = fields[index]!;
  if (inner.length === 0) return sameType(from, to) ? [name] : undefined;
  if (from.kind !== 'struct' || to.kind !== 'struct') return undefined;
  const child = children?.[namesOf(to.fields).indexOf(inner[0]!)];
  const rest = child && unconvertedPath(child, from.fields, inner.slice(1));
  return rest && [name, ...rest];
}

interface PlanContext {
  readonly file: string;
  readonly inferred: boolean;
}

/** `wanted` is `whole`, but for the struct fields that it leaves out. */
function planConversion(
  found: DataType,
  whole: DataType,
  wanted: DataType,
  path: string,
  context: PlanContext,
): Conversion {
  if (found.kind === 'struct' && whole.kind === 'struct' && wanted.kind === 'struct') {
    return planStruct(found, whole, wanted, path, context);
  }
  if (isNested(found) && found.kind === wanted.kind) {
    const [foundItem, wholeItem, wantedItem] = [found, whole, wanted].map((t) => childTypes(t)[0]!);
    const item = planConversion(foundItem!, wholeItem!, wantedItem!, path, context);
    const [key, value] = childTypes(item.from);
    const from: DataType =
      found.kind === 'list'
        ? { kind: 'list', item: item.from }
        : { kind: 'map', key: key!, value: value! };
    return { path, from, to: wanted, children: [{ ...item, index: 0 }] };
  }
  const holdsJson = found.kind === 'string' && isNested(wanted);
  if (context.inferred && !holdsJson && (found.kind !== 'null' || !isNested(wanted))) {
    return { path, from: wanted, to: wanted };
  }
  if (canConvert(found, wanted)) return { path, from: found, to: wanted };
  throw new InputError(
    'SCHEMA_CONFLICT',
    `Column "${path}" is ${briefType(found)} in ${context.file}, which cannot be read as ` +
      `${briefType(wanted)}. Declare it as the file has it, and convert it in the query.`,
    { file: context.file, column: path },
  );
}

function planStruct(
  found: StructType,
  whole: StructType,
  wanted: StructType,
  path: string,
  context: PlanContext,
): Conversion {
  const wholeNames = namesOf(whole.fields);
  const partners = pairNames(wholeNames, namesOf(found.fields));
  const pairs = wanted.fields.map(({ name, type }) => {
    const position = wholeNames.indexOf(name);
    const partner = partners[position];
    if (partner === undefined) return undefined;
    const types = [found.fields[partner]!.type, whole.fields[position]!.type, type] as const;
    return { partner, conversion: planConversion(...types, `${path}.${name}`, context) };
  });
  // A format gives fields in the file's order, and needs one to tell which structs are null.
  const read = pairs.filter((pair) => pair !== undefined).sort((a, b) => a.partner - b.partner);
  const fields = read.map(({ partner, conversion }) => ({
    name: found.fields[partner]!.name,
    type: conversion.from,
  }));
  return {
    path,
    from: { kind: 'struct', fields: fields.length > 0 ? fields : found.fields.slice(0, 1) },
    to: wanted,
    children: pairs.map((pair) => pair && { ...pair.conversion, index: read.indexOf(pair) }),
  };
}

/** Pairs of types between which a value either converts exactly or is refused. */
function canConvert(from: DataType, to: DataType): boolean {
  if (sameType(from, to) || from.kind === 'null') return true;
  if (from.kind === 'string') return to.kind !== 'null';
  if (to.kind === 'string') return !isNested(from);
  const both = [from, to];
  return both.every(isNumeric) || both.every(isTime);
}
