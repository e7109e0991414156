import { flatten, gather, repeat } from '../columns/gather.js';
import { vectorOf } from '../columns/values.js';
import { type Batch, type FlatVector, type Vector, dictionaryVector } from '../columns/vector.js';
import { DataError } from '../errors.js';
import type { Evaluator, LazyArgument } from '../functions/function.js';
import { scalarFunction } from '../functions/registry.js';
import { Arena } from '../memory/arena.js';
import type { Scope } from '../memory/scope.js';
import {
  type Call,
  type Expression,
  column,
  columnsOf,
  fingerprint,
  isPath,
  nodesOf,
} from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import type { Schema } from '../plan/types.js';

/** Compiles an expression for batches of `schema`. What it keeps between batches lives in `scope`. */
export function compileExpression(expression: Expression, schema: Schema, scope: Scope): Evaluator {
  const project = compileProjection([expression], schema, scope);
  return (batch, arena) => project(batch, arena).columns[0]!;
}

/** Compiles several expressions, computing what they have in common once. */
export function compileProjection(
  expressions: readonly Expression[],
  schema: Schema,
  scope: Scope,
): (batch: Batch, arena: Arena) => Batch {
  const compiler = new Compiler(schema, scope, expressions, true);
  const evaluators = expressions.map((expression) => compiler.compile(expression));
  return ({ length, columns }, arena) => {
    // Shared results are remembered by batch, so each call needs a batch object of its own.
    const batch = { length, columns };
    return { length, columns: evaluators.map((evaluate) => evaluate(batch, arena)) };
  };
}

/** Compiles an expression that may be needed for only some rows, and then runs for only those. */
export function compileSelective(
  expression: Expression,
  schema: Schema,
  scope: Scope,
): LazyArgument {
  return selective(compileExpression(expression, schema, scope), expression, schema);
}

function selective(evaluate: Evaluator, expression: Expression, schema: Schema): LazyArgument {
  const needed = columnsOf(expression);
  const isNeeded = schema.map((field) => needed.has(field.name));
  return (batch, arena, selection) => {
    if (!selection) return evaluate(batch, arena);
    const columns = batch.columns.map((vector, index) =>
      isNeeded[index] ? gather(vector, selection, arena) : vector,
    );
    return evaluate({ length: selection.count, columns }, arena);
  };
}

class Compiler {
  private readonly constants: Arena;
  private readonly uses = new Map<string, number>();
  private readonly compiled = new Map<string, Evaluator>();

  constructor(
    private readonly schema: Schema,
    private readonly scope: Scope,
    roots: readonly Expression[],
    private readonly usesDictionaries: boolean,
  ) {
    this.constants = new Arena(scope);
    for (const root of roots) this.countUses(root);
  }

  compile(expression: Expression): Evaluator {
    if (expression.kind === 'column') {
      const index = namesOf(this.schema).indexOf(expression.name);
      if (index < 0) throw new Error(`The plan reads "${expression.name}", which its input lacks.`);
      return (batch) => batch.columns[index]!;
    }
    if (expression.kind === 'literal') {
      const value = vectorOf(expression.type, [expression.value], this.constants);
      return (batch, arena) => repeat(value, batch.length, arena);
    }
    const key = fingerprint(expression);
    let evaluate = this.compiled.get(key);
    if (!evaluate) {
      evaluate = this.compileCall(expression);
      if ((this.uses.get(key) ?? 0) > 1) evaluate = oncePerBatch(evaluate);
      this.compiled.set(key, evaluate);
    }
    return evaluate;
  }

  private countUses(expression: Expression): void {
    if (expression.kind !== 'call') return;
    const key = fingerprint(expression);
    const uses = this.uses.get(key) ?? 0;
    this.uses.set(key, uses + 1);
    if (uses === 0) for (const arg of expression.args) this.countUses(arg);
  }

  private compileCall(call: Call): Evaluator {
    const subject = this.usesDictionaries && !this.sharesWork(call) ? soleInput(call) : undefined;
    if (subject) return this.compileOverSubject(call, subject);

    const definition = scalarFunction(call.name);
    const args = call.args.map((arg) => this.compile(arg));
    if (definition.bindLazily) {
      const lazyArgs = args.map((arg, index) => selective(arg, call.args[index]!, this.schema));
      return definition.bindLazily(call, lazyArgs);
    }
    const compute = definition.bind!(call);
    return (batch, arena) => {
      const values = args.map((arg) => arg(batch, arena));
      return compute(values, batch.length, arena);
    };
  }

  /** Whether some part of a call is also used elsewhere, and so should be computed on its own. */
  private sharesWork(call: Call): boolean {
    const parts = call.args
      .flatMap(nodesOf)
      .filter((node) => node.kind === 'call' && !isPath(node));
    return parts.some((part) => (this.uses.get(fingerprint(part)) ?? 0) > 1);
  }

  private compileOverSubject(call: Call, subject: Expression): Evaluator {
    // Errors quote the name.
    const name = subject.kind === 'column' ? subject.name : String((subject as Call).options!.name);
    const field = { name, type: subject.type };
    const replace = (node: Expression): Expression => {
      if (isPath(node)) return column(field);
      return node.kind === 'call' ? { ...node, args: node.args.map(replace) } : node;
    };
    const body = replace(call);
    const evaluate = new Compiler([field], this.scope, [body], false).compile(body);
    const apply = oncePerEntry(
      (vector, arena) => evaluate({ length: vector.length, columns: [vector] }, arena),
      new Arena(this.scope),
    );
    const evaluateSubject = this.compile(subject);
    return (batch, arena) => apply(evaluateSubject(batch, arena), arena);
  }
}

/** The one column or struct field that a computation depends on, if there is exactly one. */
function soleInput(call: Call): Expression | undefined {
  if (isPath(call)) return undefined;
  const inputsOf = (node: Expression): Expression[] => {
    if (isPath(node)) return [node];
    return node.kind === 'call' ? node.args.flatMap(inputsOf) : [];
  };
  const inputs = inputsOf(call);
  return new Set(inputs.map(fingerprint)).size === 1 ? inputs[0] : undefined;
}

function oncePerBatch(evaluate: Evaluator): Evaluator {
  let last: { batch: Batch; result: Vector } | undefined;
  return (batch, arena) => {
    if (last?.batch !== batch) last = { batch, result: evaluate(batch, arena) };
    return last.result;
  };
}

type VectorFunction = (vector: Vector, arena: Arena) => Vector;

/**
 * Runs a function on a dictionary's entries in place of its rows, and keeps the results in `kept`.
 * It does so only once it has met as many rows as there are entries, so a large dictionary that is
 * little used never costs more than double.
 */
function oncePerEntry(compute: VectorFunction, kept: Arena): VectorFunction {
  let entries: FlatVector | undefined;
  let results: FlatVector | undefined;
  let rowsUntilWorthwhile = 0;
  return (vector, arena) => {
    if (vector.encoding === 'flat') return compute(vector, arena);
    const withRows = (values: FlatVector): Vector =>
      dictionaryVector(values, vector.indices, vector.length);
    const isNew = vector.entries !== entries;
    if (!entries || isNew) {
      entries = vector.entries;
      results = undefined;
      rowsUntilWorthwhile = entries.length;
    }
    rowsUntilWorthwhile -= vector.length;
    if (!results && rowsUntilWorthwhile <= 0) {
      try {
        // Results for the previous dictionary may still be in use in this batch.
        if (isNew) return withRows(flatten(compute(entries, arena), arena));
        kept.reset();
        results = flatten(compute(entries, kept), kept);
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        // The entry at fault may belong to no row that is left.
        rowsUntilWorthwhile = Infinity;
      }
    }
    return results ? withRows(results) : compute(vector, arena);
  };
}
