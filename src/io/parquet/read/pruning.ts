// Deciding from statistics that no row of a row group can pass a filter.
import type { Call, Expression, Value } from '../../../engine/plan/expressions.js';
import {
  type DataType,
  isFloat,
  isInteger,
  isNested,
  sameType,
} from '../../../engine/plan/types.js';
import type { ParquetLayout } from './layout.js';
import { type ColumnTree, type Leaf, fieldOf } from './schema.js';
import { statisticsOf } from './statistics.js';

/** What an expression may be over the rows of a row group. It errs towards "may". */
interface Extent {
  readonly mayBeNull: boolean;
  readonly mayHaveValue: boolean;
  /** Where one is missing, the values are unbounded on that side. */
  readonly min?: Value;
  readonly max?: Value;
}

const ANYTHING: Extent = { mayBeNull: true, mayHaveValue: true };

/** Returns a test of whether a row group may have a row that meets every filter. */
export function rowGroupFilter(
  layout: ParquetLayout,
  filters: readonly Expression[],
): (group: number) => boolean {
  return (group) => {
    const judge = new Judge(layout, group);
    return filters.every((filter) => judge.mayBe(true, filter));
  };
}

/** For each comparison, the signs of `left - right` that make it true. */
const TRUE_SIGNS: ReadonlyMap<string, readonly number[]> = new Map([
  ['eq', [0]],
  ['ne', [-1, 1]],
  ['lt', [-1]],
  ['le', [-1, 0]],
  ['gt', [1]],
  ['ge', [0, 1]],
]);

class Judge {
  constructor(
    private readonly layout: ParquetLayout,
    private readonly group: number,
  ) {}

  /** Whether a condition may have this outcome for some row. Null is neither outcome. */
  mayBe(outcome: boolean, condition: Expression): boolean {
    if (condition.kind !== 'call' || condition.name === 'field') {
      const constant = { mayBeNull: false, mayHaveValue: true, min: outcome, max: outcome };
      return possibleSigns(this.extentOf(condition), constant).includes(0);
    }
    const { name, args } = condition;
    switch (name) {
      case 'not':
        return this.mayBe(!outcome, args[0]!);
      case 'and':
      case 'or': {
        const needsAll = outcome === (name === 'and');
        return args[needsAll ? 'every' : 'some']((arg) => this.mayBe(outcome, arg));
      }
      case 'isNull':
      case 'isNotNull': {
        const { mayBeNull, mayHaveValue } = this.extentOf(args[0]!);
        return outcome === (name === 'isNull') ? mayBeNull : mayHaveValue;
      }
      case 'in': {
        if (!outcome) return true;
        const subject = this.extentOf(args[0]!);
        return args
          .slice(1)
          .some((choice) => possibleSigns(subject, this.extentOf(choice)).includes(0));
      }
      default:
        return this.comparisonMayBe(outcome, condition);
    }
  }

  private comparisonMayBe(outcome: boolean, { name, args }: Call): boolean {
    const trueSigns = TRUE_SIGNS.get(name);
    if (!trueSigns) return true;
    const signs = possibleSigns(this.extentOf(args[0]!), this.extentOf(args[1]!));
    return signs.some((sign) => trueSigns.includes(sign) === outcome);
  }

  private extentOf(expression: Expression): Extent {
    if (isNested(expression.type)) return ANYTHING;
    if (expression.kind === 'literal') {
      const { value } = expression;
      const bound = typeof value === 'string' ? Buffer.from(value) : value;
      return { mayBeNull: value === null, mayHaveValue: value !== null, min: bound, max: bound };
    }
    if (expression.kind === 'call' && expression.name === 'cast') {
      const source = expression.args[0]!;
      return keepsValues(source.type, expression.type) ? this.extentOf(source) : ANYTHING;
    }
    const tree = this.treeOf(expression);
    if (!tree || !sameType(tree.type, expression.type)) return ANYTHING;
    return this.extentOfLeaf(this.layout.leaves[tree.leaf]!);
  }

  private treeOf(expression: Expression): ColumnTree | undefined {
    if (expression.kind === 'column') return fieldOf(this.layout.root, expression.name);
    if (expression.kind !== 'call' || expression.name !== 'field') return undefined;
    const struct = this.treeOf(expression.args[0]!);
    const name = expression.options?.name;
    return struct && typeof name === 'string' ? fieldOf(struct, name) : undefined;
  }

  private extentOfLeaf(leaf: Leaf): Extent {
    const { nulls, min, max } = statisticsOf(this.layout, this.group, leaf);
    const presence = {
      // Writers disagree on whether a null struct counts as a null of its fields.
      mayBeNull: leaf.enclosures.some(({ optional }) => optional) || (leaf.optional && nulls !== 0),
      mayHaveValue: min !== undefined || nulls !== this.layout.groupRows[this.group],
    };
    if (min === undefined || max === undefined) return presence;
    if (Number.isNaN(min) || Number.isNaN(max) || compare(min, max) > 0) return presence;
    // Statistics leave NaN out, and it is above every number.
    return { ...presence, min, max: isFloat(leaf.type) ? NaN : max };
  }
}

const INTEGER_ORDER = ['int8', 'int16', 'int32', 'int64'];

/** Whether a cast leaves every value the same number, as the engine stores it. */
function keepsValues(from: DataType, to: DataType): boolean {
  if (isInteger(from)) return INTEGER_ORDER.indexOf(to.kind) >= INTEGER_ORDER.indexOf(from.kind);
  if (from.kind === 'decimal' && to.kind === 'decimal') {
    return to.scale === from.scale && to.precision >= from.precision;
  }
  return from.kind === 'float32' && to.kind === 'float64';
}

/** The signs that `left - right` may have in rows where neither is null. */
function possibleSigns(left: Extent, right: Extent): number[] {
  if (!left.mayHaveValue || !right.mayHaveValue) return [];
  const lowest =
    left.min === undefined || right.max === undefined ? -1 : compare(left.min, right.max);
  const highest =
    left.max === undefined || right.min === undefined ? 1 : compare(left.max, right.min);
  return [-1, 0, 1].filter((sign) => sign >= lowest && sign <= highest);
}

function compare(left: Value, right: Value): number {
  if (left instanceof Uint8Array) return Buffer.compare(left, right as Uint8Array);
  if (Number.isNaN(left) || Number.isNaN(right)) {
    return Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  }
  return left! < right! ? -1 : Number(left! > right!);
}
