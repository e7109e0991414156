// SQL text becomes the same plan that frames build:
//
//   parse/       text -> a syntax tree, through sqlparser
//   bind/        expressions: names, types, calls and subqueries
//   functions/   Spark's functions, in terms of the engine's
//   relations/   FROM, grouping, ordering, set operations, and subqueries as joins
import { invalid } from '../options.js';
import { literal } from '../plan/expressions.js';
import { matchName, nameMaker, namesOf } from '../plan/names.js';
import { type Plan, schemaOf } from '../plan/nodes.js';
import { TIMESTAMP } from '../plan/types.js';
import type { Semantics } from '../functions/function.js';
import {
  type Bindings,
  type Context,
  type Result,
  findKey,
  findTable,
  withTable,
} from './context.js';
import { loadParser } from './parse/load.js';
import { parse } from './parse/parser.js';
import { type Statement, match, partsOf, tagOf, variant } from './parse/syntax.js';
import { unsupported } from './refusals.js';
import { columnsIn, project } from './relations/nodes.js';
import { planQuery, withNames } from './relations/query.js';

export interface Environment extends Bindings {
  readonly semantics: Semantics;
  /** Only those that the text names are opened. */
  readonly tables: ReadonlyMap<string, () => Promise<Plan>>;
  readonly oneRow: Plan;
}

/** Plans statements that make or drop views, and then one query. */
export async function planScript(text: string, environment: Environment): Promise<Plan> {
  await loadParser();
  const { statements, tableNames, unread } = parse(text);
  const start: Context = {
    ...environment,
    tables: await openTables(environment.tables, tableNames),
    now: literal(BigInt(Date.now()) * 1000n, TIMESTAMP),
    newName: columnNamer(),
  };
  const last = statements.at(-1);
  const query = last && variant(last, 'Query');
  const context = statements.slice(0, query ? -1 : undefined).reduce(define, start);
  if (!query) {
    throw invalid(
      'The SQL must end with a query. A view that it creates lasts only until its end; createView() makes one that stays.',
    );
  }
  const { plan, names } = planQuery(query, context);
  unread.refuse();
  const unique = withoutRepeats(names);
  return project(
    plan,
    columnsIn(plan).map((expression, index) => ({ name: unique[index]!, expression })),
  );
}

/** A failure counts only when the table is used, since a WITH clause may hide its name. */
async function openTables(
  tables: Environment['tables'],
  used: readonly string[],
): Promise<Context['tables']> {
  const names = [...tables.keys()];
  const wanted = new Set(used.map((name) => matchName(names, name)));
  const open = async (name: string, index: number): Promise<[string, Result | Error]> => {
    if (!wanted.has(index)) return [name, invalid(`The name "${name}" fits several tables.`)];
    try {
      const plan = await tables.get(name)!();
      return [name, { plan, names: namesOf(schemaOf(plan)) }];
    } catch (error) {
      return [name, error instanceof Error ? error : new Error(String(error))];
    }
  };
  return new Map(await Promise.all(names.map(open)));
}

/** A name is used as it is the first time, which keeps plans readable. */
function columnNamer(): (stem: string) => string {
  const seen = new Set<string>();
  const numbered = nameMaker([]);
  return (stem) => {
    const isFree = !seen.has(stem) && !stem.includes('#');
    seen.add(stem);
    return isFree ? stem : numbered(stem.replace(/#\d+$/, ''));
  };
}

function define(context: Context, statement: Statement): Context {
  if (tagOf(statement) === 'ExplainTable') {
    throw unsupported('DESCRIBE', 'Use schema() on a frame, or the command heddle profile.');
  }
  return match(statement, 'statement', {
    Query() {
      throw invalid('Only the last statement can be a query.');
    },
    CreateView({ name: parts, columns, query, or_replace: replaces, temporary }) {
      const name = partsOf(parts).join('.');
      if (!temporary) throw unsupported('A view that is not temporary', 'Write CREATE TEMP VIEW.');
      if (!replaces && findKey(context.tables, name) !== undefined) {
        throw invalid(`There is a table "${name}" already. Write CREATE OR REPLACE TEMP VIEW.`);
      }
      return withTable(context, name, withNames(planQuery(query, context), columns));
    },
    Drop({ object_type: kind, if_exists: mayBeAbsent, names }) {
      if (kind !== 'View') throw unsupported(`The statement DROP ${kind.toUpperCase()}`);
      return names.reduce((known, parts) => {
        const name = partsOf(parts).join('.');
        if (!mayBeAbsent && findKey(known.tables, name) === undefined) findTable(known, name);
        return withTable(known, name, undefined);
      }, context);
    },
  });
}

/** A frame has no name twice, so a second `id` becomes `id_1`. */
function withoutRepeats(names: readonly string[]): string[] {
  const taken = new Set(names);
  return names.map((name, index) => {
    if (names.indexOf(name) === index) return name;
    let number = 1;
    while (taken.has(`${name}_${number}`)) number++;
    taken.add(`${name}_${number}`);
    return `${name}_${number}`;
  });
}
