import { QueryError } from '../../errors.js';
import { type Expression, fingerprint } from '../../plan/expressions.js';
import { namesOf, suggestName } from '../../plan/names.js';

/** A column as SQL sees it, and how the plan computes it. */
export interface Attribute {
  readonly name: string;
  readonly expression: Expression;
  readonly table?: string | undefined;
  /** Set for a column that USING merged with another, which only its table's name still reaches. */
  readonly isHidden?: boolean;
}

export function sameName(left: string | undefined, right: string): boolean {
  return left?.toLowerCase() === right.toLowerCase();
}

/** The attributes with exactly this name, or else those that have it in another case. */
export function named(attributes: readonly Attribute[], name: string): Attribute[] {
  const alike = attributes.filter((attribute) => sameName(attribute.name, name));
  const exact = alike.filter((attribute) => attribute.name === name);
  return exact.length > 0 && new Set(alike.map(({ table }) => table)).size === 1 ? exact : alike;
}

/** The names that an expression can use. */
export class Scope {
  constructor(
    readonly columns: readonly Attribute[],
    /** That of the query around a subquery. */
    readonly outer?: Scope | undefined,
    /** Names from the select list that come before the columns, and those that come after. */
    private readonly preferred: readonly Attribute[] = [],
    private readonly fallbacks: readonly Attribute[] = [],
  ) {}

  withAliases(preferred: readonly Attribute[], fallbacks: readonly Attribute[] = []): Scope {
    return new Scope(this.columns, this.outer, preferred, fallbacks);
  }

  /** Inside an aggregate a name means a column of the input, wherever there is one. */
  columnsFirst(): Scope {
    return this.withAliases([], [...this.preferred, ...this.fallbacks]);
  }

  get visible(): Attribute[] {
    return this.columns.filter((column) => !column.isHidden);
  }

  columnsOf(table: string): Attribute[] {
    return this.columns.filter((column) => sameName(column.table, table));
  }

  /** What a dotted name starts with, and the parts that are left to name fields inside that. */
  find(parts: readonly string[]): [Expression, string[]] | undefined {
    const [first, second] = parts as [string, ...string[]];
    const qualified = second === undefined ? [] : named(this.columnsOf(first), second);
    if (qualified.length > 0) return [only(qualified), parts.slice(2)];
    for (const attributes of [this.preferred, this.visible, this.fallbacks]) {
      const found = named(attributes, first);
      if (found.length > 0) return [only(found), parts.slice(1)];
    }
    return this.outer?.find(parts);
  }

  unknown(parts: readonly string[]): QueryError {
    const name = parts.join('.');
    const all = this.reachable();
    const qualified = all.flatMap(({ table, name: own }) => (table ? [`${table}.${own}`] : []));
    const hint = suggestName(name, [...new Set(parts.length > 1 ? qualified : namesOf(all))]);
    return new QueryError('UNKNOWN_COLUMN', `There is no column "${name}". ${hint}`, {
      column: name,
    });
  }

  private reachable(): Attribute[] {
    const { preferred, columns, fallbacks, outer } = this;
    return [...preferred, ...columns, ...fallbacks, ...(outer?.reachable() ?? [])];
  }
}

function only(found: readonly Attribute[]): Expression {
  const { name, expression } = found[0]!;
  if (found.every((other) => fingerprint(other.expression) === fingerprint(expression))) {
    return expression;
  }
  const choices = new Set(found.flatMap(({ table }) => (table ? [`${table}.${name}`] : [])));
  const advice = choices.size > 1 ? `Write ${[...choices].join(' or ')}.` : 'Rename one of them.';
  throw new QueryError('DUPLICATE_COLUMN', `Several columns are named "${name}". ${advice}`, {
    column: name,
  });
}
