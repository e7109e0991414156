// What `engine.sql` does at once. The parser and the planner are loaded by the first action.
import { checkOptionNames, invalid } from '../options.js';
import type { Literal } from '../plan/expressions.js';
import { matchName } from '../plan/names.js';
import type { Bindings } from '../sql/context.js';
import type { FrameActions } from './actions.js';
import { recipeOf } from './data-frame.js';
import { type Expr, exprOf, termOf } from './expressions/expr.js';
import { valueSource } from './memory-sources.js';
import { Recipe, type Runtime } from './recipe.js';
import { isRecord } from './type-spec.js';

/** A frame with any columns. */
export type AnyFrame = Pick<FrameActions<unknown>, 'count'>;

/** What a query can use besides tables. */
export interface SqlOptions {
  /**
   * Values for `:name`, or an array of values for `?`. They never become SQL text. `lit(value, type)`
   * gives one a type of its own.
   */
  readonly parameters?: Readonly<Record<string, unknown>> | readonly unknown[];
  /** Functions by their names in SQL: user functions, or any that make an expression of others. */
  readonly functions?: Readonly<Record<string, (...args: never[]) => Expr<unknown>>>;
}

/** Frames by name. A name that differs only in case replaces the one that is there. */
export class Views {
  constructor(readonly recipes: Map<string, Recipe> = new Map()) {}

  set(name: string, frame: AnyFrame): void {
    if (typeof name !== 'string' || name === '') throw invalid('A view needs a name.');
    const recipe = recipeOf(frame);
    this.delete(name);
    this.recipes.set(name, recipe);
  }

  delete(name: string): boolean {
    const names = [...this.recipes.keys()];
    return this.recipes.delete(names[matchName(names, name) ?? -1] ?? name);
  }

  /** A copy, which later changes do not reach, with more frames. */
  with(tables: Readonly<Record<string, AnyFrame>>): Views {
    if (!isRecord(tables)) throw invalid('sql takes its tables as an object of frames, by name.');
    const copy = new Views(new Map(this.recipes));
    for (const [name, frame] of Object.entries(tables)) copy.set(name, frame);
    return copy;
  }
}

export function sqlRecipe(
  runtime: Runtime,
  text: string,
  { recipes }: Views,
  options: SqlOptions,
): Recipe {
  if (typeof text !== 'string') throw invalid('sql takes the text of a query.');
  Recipe.assertEngine(runtime, [...recipes.values()]);
  const bindings = bindingsOf(options);
  return new Recipe(runtime, async (query) => {
    const { planScript } = await import('../sql/script.js');
    const oneRow = await valueSource({ length: 1, namesIn: () => [], slice: () => [] }, [], query);
    return planScript(text, {
      ...bindings,
      semantics: query.settings,
      tables: new Map([...recipes].map(([name, recipe]) => [name, () => recipe.plan(query)])),
      oneRow: query.scanOf({ ...oneRow, label: 'one row' }),
    });
  });
}

function bindingsOf(options: SqlOptions): Bindings {
  checkOptionNames(options, ['parameters', 'functions'], 'sql');
  const { parameters = {}, functions = {} } = options;
  const values: [string | number, unknown][] = Array.isArray(parameters)
    ? [...parameters.entries()]
    : Object.entries(parameters);
  return {
    parameters: new Map(values.map(([name, value]) => [name, constantOf(name, value)])),
    functions: new Map(
      Object.entries(functions).map(([name, make]) => {
        if (typeof make !== 'function') throw invalid(`The function "${name}" is not a function.`);
        return [name, (args) => termOf(make(...(args.map(exprOf) as never[])))];
      }),
    ),
  };
}

function constantOf(name: string | number, value: unknown): Literal {
  const term = value === undefined ? undefined : termOf(value);
  if (term?.kind === 'literal') return term;
  throw invalid(`The parameter ${name} must be a value, or null.`);
}
