import { QueryError } from '../../errors.js';
import { CallSite } from '../../functions/definition.js';
import { foldExpression } from '../../optimizer/fold-constants.js';
import { invalid } from '../../options.js';
import { type Expression, allOf, literal } from '../../plan/expressions.js';
import { suggestName } from '../../plan/names.js';
import type { AggregateTerm } from '../../plan/terms.js';
import { INT64, STRING } from '../../plan/types.js';
import { findKey } from '../context.js';
import { AGGREGATE_FUNCTIONS, WINDOW_FUNCTIONS } from '../functions/aggregates.js';
import { SCALAR_FUNCTIONS } from '../functions/scalars.js';
import { timeUnit } from '../parse/constants.js';
import {
  type Argument,
  type Expr,
  type FunctionCall,
  match,
  partsOf,
  tagOf,
  variant,
} from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import type { Binder } from './binder.js';
import { isGenerator } from './generators.js';
import { bindWindow } from './windows.js';

/** Functions whose first argument may be a unit, written as a bare word. */
const TAKES_UNIT = /^(timestampadd|timestampdiff|date_?add|date_?diff)$/;

export function nameOf(call: Pick<FunctionCall, 'name'>): string {
  return partsOf(call.name).join('.').toLowerCase();
}

export function plainArguments(args: readonly Argument[]): Expr[] {
  return args.map((arg) =>
    match(arg, 'kind of argument', {
      Unnamed: (value) => match(value, 'argument', { Expr: (node) => node }),
    }),
  );
}

/** `count(*)` has none. */
export function argumentsOf(call: FunctionCall): Expr[] {
  const args = match(call.args, 'argument', { None: () => [], List: (list) => list.args });
  const only = args.length === 1 ? variant(args[0]!, 'Unnamed') : undefined;
  return only && tagOf(only) === 'Wildcard' && nameOf(call) === 'count' ? [] : plainArguments(args);
}

export function isDistinct(call: FunctionCall): boolean {
  return variant(call.args, 'List')?.duplicate_treatment === 'Distinct';
}

/** A call under Spark's name, for the checks of its arguments. Constant ones are computed. */
export function siteOf(name: string, args: readonly Expression[], binder: Binder): CallSite {
  const folded = args
    .map(foldExpression)
    .map((arg, index) => (arg.kind === 'literal' ? arg : args[index]!));
  return new CallSite(name, folded, {}, binder.context.semantics, binder.call);
}

export function bindCall(call: FunctionCall, binder: Binder): Expression {
  const { context, deferred, scope } = binder;
  const name = nameOf(call);
  const written = partsOf(call.name);
  // The parser takes a few words, such as `user`, for calls even without brackets.
  if (tagOf(call.args) === 'None' && scope.find(written)) return binder.name(written);
  const own = context.functions.get(findKey(context.functions, written.join('.')) ?? '');
  if (!own && Object.hasOwn(AGGREGATE_FUNCTIONS, name)) return bindAggregate(name, call, binder);
  if (isDistinct(call)) throw invalid(`${name}() is not an aggregate, so it takes no DISTINCT.`);
  if (!own && Object.hasOwn(WINDOW_FUNCTIONS, name)) return bindWindowFunction(name, call, binder);
  const isGrouping = name === 'grouping' || name === 'grouping_id';
  if (!own && !isGrouping && !Object.hasOwn(SCALAR_FUNCTIONS, name)) throw unknown(name, binder);

  const nodes = argumentsOf(call);
  const word = TAKES_UNIT.test(name) && nodes.length === 3 && variant(nodes[0]!, 'Identifier');
  const unit = word ? timeUnit(word.value) : undefined;
  const args = nodes.map((node, index) =>
    unit && index === 0 ? literal(unit, STRING) : binder.bind(node),
  );
  if (own) return deferred.resolve(own(args.map((arg) => deferred.termOf(arg))));
  const site = siteOf(name, args, binder);
  if (isGrouping) {
    const [keys, type] =
      name === 'grouping' ? [site.expect(1), { kind: 'int8' } as const] : [args, INT64];
    return deferred.add({ kind: 'grouping', keys, type }, context.newName(name), type);
  }
  const translation = SCALAR_FUNCTIONS[name]!;
  return typeof translation === 'string'
    ? site.resolve(translation, site.args)
    : translation(site, context);
}

function unknown(name: string, { context }: Binder): QueryError {
  if (isGenerator(name)) {
    return invalid(
      `${name}() must be a whole item of a select list, or be in FROM or LATERAL VIEW.`,
    );
  }
  const tables = [SCALAR_FUNCTIONS, AGGREGATE_FUNCTIONS, WINDOW_FUNCTIONS];
  const hint = suggestName(name, [...context.functions.keys(), ...tables.flatMap(Object.keys)]);
  const advice = hint.startsWith('Did') ? ` ${hint}` : '';
  return new QueryError('UNSUPPORTED', `There is no function "${name}".${advice}`);
}

function bindAggregate(name: string, call: FunctionCall, outer: Binder): Expression {
  const binder = call.over ? outer : outer.in(outer.scope.columnsFirst());
  const { deferred } = binder;
  const over = call.over && bindWindow(call.over, binder);
  const conditions = call.filter ? [binder.condition(call.filter, 'FILTER')] : [];
  const site = siteOf(name, argumentsOf(call).map(binder.bind), binder);
  return AGGREGATE_FUNCTIONS[name]!(site, {
    order: () => call.within_group.map((key) => binder.sortKey(key)),
    aggregate(ours, args, { options, where, distinct = isDistinct(call) } = {}) {
      const filters = where ? [...conditions, where] : conditions;
      const term: AggregateTerm = {
        kind: 'aggregate',
        name: ours,
        args: args.map((arg) => deferred.termOf(arg)),
        options,
        distinct,
        filter: filters.length > 0 ? deferred.termOf(allOf(filters)) : undefined,
      };
      return deferred.resolve(over ? over(term) : term);
    },
  });
}

function bindWindowFunction(name: string, call: FunctionCall, binder: Binder): Expression {
  if (!call.over) {
    if (!/^(first|last)/.test(name)) throw invalid(`${name}() needs an OVER clause.`);
    const advice = 'Rows have no order in a group: use min_by, max_by or any_value.';
    throw unsupported(`${name}() without OVER`, advice);
  }
  const { deferred } = binder;
  const over = bindWindow(call.over, binder);
  const inside = (): (string | undefined)[] =>
    variant(call.args, 'List')?.clauses.map((clause) => variant(clause, 'IgnoreOrRespectNulls')) ??
    [];
  return WINDOW_FUNCTIONS[name]!(siteOf(name, argumentsOf(call).map(binder.bind), binder), {
    ignoresNulls: () => [call.null_treatment, ...inside()].includes('IgnoreNulls'),
    window(ours, args, options) {
      const terms = args.map((arg) => deferred.termOf(arg));
      return deferred.resolve(over({ kind: 'call', name: ours, args: terms, options }));
    },
  });
}
