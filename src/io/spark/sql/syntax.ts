// The forms that expressions are made of. Each gives text that can be an operand as it is.
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import { quoteName, quoteText, sparkType } from './spelling.js';

/** An operand without its outer brackets, for a place that needs none. */
export function bare(operand: string): string {
  return operand.startsWith('(') && operand.endsWith(')') ? operand.slice(1, -1) : operand;
}

export function invoke(name: string, ...args: readonly string[]): string {
  return `${name}(${args.map(bare).join(', ')})`;
}

export function infix(operator: string, ...operands: readonly string[]): string {
  return operands.length === 1 ? operands[0]! : `(${operands.join(` ${operator} `)})`;
}

export function cast(value: string, type: DataType, orNull: boolean = false): string {
  return `${orNull ? 'TRY_CAST' : 'CAST'}(${bare(value)} AS ${sparkType(type)})`;
}

/** Takes a condition and a value, as often as needed, and then maybe the value for other rows. */
export function choose(...parts: readonly string[]): string {
  const keyword = (index: number): string =>
    index % 2 === 1 ? 'THEN' : index === parts.length - 1 ? 'ELSE' : 'WHEN';
  return `CASE ${parts.map((part, index) => `${keyword(index)} ${bare(part)}`).join(' ')} END`;
}

export function isPresent(value: string): string {
  return `(${value} IS NOT NULL)`;
}

export function fieldOf(struct: string, name: string): string {
  return `${struct.endsWith(' END') ? `(${struct})` : struct}.${quoteName(name)}`;
}

export function structOf(fields: readonly (readonly [name: string, value: string])[]): string {
  return invoke('named_struct', ...fields.flatMap(([name, value]) => [quoteText(name), value]));
}

/** A list with each item changed. `change` must read nothing but the item, which hides columns. */
export function eachItem(list: string, change: (item: string) => string): string {
  return invoke('transform', list, `item -> ${change('item')}`);
}

/** A struct with its fields converted, or a list with its items. */
export function eachChild(
  value: string,
  type: DataType,
  convert: (child: string, type: DataType) => string,
): string {
  if (type.kind !== 'struct') return eachItem(value, (item) => convert(item, childTypes(type)[0]!));
  const fields = type.fields.map(
    (field) => [field.name, convert(fieldOf(value, field.name), field.type)] as const,
  );
  return choose(isPresent(value), structOf(fields));
}
