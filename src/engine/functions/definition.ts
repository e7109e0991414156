// How the built-in functions are written. The registry turns each into a `ScalarFunction`.
import { QueryError } from '../errors.js';
import {
  type Call,
  type CallOptions,
  type Expression,
  type Value,
  call,
} from '../plan/expressions.js';
import { type DataType, FLOAT64, formatType, isNumeric } from '../plan/types.js';
import { castTo, convertsImplicitly, unify } from './coercion.js';
import type {
  Computation,
  Evaluator,
  LazyArgument,
  ScalarFunction,
  Semantics,
} from './function.js';

export interface Definition extends Pick<ScalarFunction, 'neverFails' | 'bind'> {
  resolve(site: CallSite): Expression;
  bindLazily?(call: Call, args: readonly Branch[]): Evaluator;
}

export type Definitions = Readonly<Record<string, Definition>>;

/** An argument that is computed only for the rows that need it. */
export interface Branch {
  readonly compute: LazyArgument;
  /** If so, computing it for other rows too does no harm. */
  readonly neverFails: boolean;
}

/** A call that is being resolved, with the checks that functions make on their arguments. */
export class CallSite {
  constructor(
    readonly name: string,
    readonly args: readonly Expression[],
    readonly options: CallOptions,
    readonly semantics: Semantics,
    /** Resolves a call of another function, for one that is defined by others. */
    readonly resolve: (
      name: string,
      args: readonly Expression[],
      options?: CallOptions,
    ) => Expression,
  ) {}

  /** The resolved call of this function. */
  call(args: readonly Expression[], type: DataType, options?: CallOptions): Call {
    return call(this.name, args, type, options);
  }

  /** Checks how many arguments there are, and returns them. */
  expect(count: 1): [Expression];
  expect(count: 2): [Expression, Expression];
  expect(count: 3): [Expression, Expression, Expression];
  expect(least: number, most: number): [Expression, ...Expression[]];
  expect(least: number, most: number = least): Expression[] {
    const { length } = this.args;
    if (length >= least && length <= most) return [...this.args];
    const range = most === Infinity ? `at least ${least}` : `${least} to ${most}`;
    const wanted = least === most ? least : range;
    const noun = (most === Infinity ? least : most) === 1 ? 'argument' : 'arguments';
    throw this.invalid(`takes ${wanted} ${noun}, but was given ${length}`);
  }

  cast(arg: Expression, type: DataType): Expression {
    return castTo(arg, type, this.semantics);
  }

  /** An argument as the type of its parameter. */
  convert(arg: Expression, type: DataType): Expression {
    if (!convertsImplicitly(arg.type, type))
      throw this.mismatch(`a value of type ${formatType(type)}`, arg);
    return this.cast(arg, type);
  }

  /** Arguments as the one type that holds them all. */
  unify(args: readonly Expression[]): Expression[] {
    const unified = unify(args, this.semantics);
    if (!unified) throw this.mismatch('values of one type', ...args);
    return unified;
  }

  /** The value of an argument that must be the same in every row. */
  constant(arg: Expression, role: string): Value {
    if (arg.kind !== 'literal') throw this.invalid(`needs a constant as its ${role}`);
    return arg.value;
  }

  /** An argument as a number. A string or a bare null becomes a float64. */
  number(arg: Expression): Expression {
    if (isNumeric(arg.type)) return arg;
    if (!convertsImplicitly(arg.type, FLOAT64)) throw this.mismatch('a number', arg);
    return this.cast(arg, FLOAT64);
  }

  /** An option that must name one of the choices, in any case. */
  choice<Name extends string>(option: string, choices: readonly Name[]): Name {
    const given = String(this.options[option]);
    const found = choices.find((choice) => choice === given.toLowerCase());
    if (found === undefined)
      throw this.invalid(`has no ${option} "${given}"; there are ${choices.join(', ')}`);
    return found;
  }

  constantText(arg: Expression, role: string): string {
    const value = this.constant(arg, role);
    if (typeof value !== 'string') throw this.mismatch(`a string as its ${role}`, arg);
    return value;
  }

  mismatch(needed: string, ...given: readonly Expression[]): QueryError {
    const described = [...new Set(given.map(describeArgument))].join(' and ');
    const message = `${this.name}() needs ${needed}, but was given ${described}.`;
    return new QueryError('TYPE_MISMATCH', message);
  }

  invalid(clause: string): QueryError {
    return new QueryError('INVALID_ARGUMENT', `${this.name}() ${clause}.`);
  }
}

export function describeArgument(arg: Expression): string {
  const type = formatType(arg.type);
  return arg.kind === 'column' ? `column "${arg.name}" (${type})` : type;
}

interface Signature {
  readonly takes: readonly DataType[];
  /** Values for the last parameters, which makes them optional. */
  readonly defaults?: readonly Value[];
  readonly returns: DataType;
  readonly neverFails?: Definition['neverFails'];
}

/** A function whose parameters and result have fixed types. */
export function fixed(
  { takes, defaults = [], returns, neverFails = false }: Signature,
  bind: (call: Call) => Computation,
): Definition {
  const required = takes.length - defaults.length;
  return {
    resolve(site) {
      const given = site.expect(required, takes.length);
      const args = takes.map((type, index): Expression => {
        const arg = given[index];
        return arg
          ? site.convert(arg, type)
          : { kind: 'literal', value: defaults[index - required]!, type };
      });
      return site.call(args, returns);
    },
    neverFails,
    bind,
  };
}

/** The value of an argument if it is a constant, and otherwise undefined. */
export function constantOf(arg: Expression | undefined): Value | undefined {
  return arg?.kind === 'literal' ? arg.value : undefined;
}
