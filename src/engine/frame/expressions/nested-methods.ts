import type { IsUnknown, UnknownType } from '../type-spec.js';
import type { Expr } from './expr.js';
import { TimeMethods } from './time-methods.js';
import type { StructOf } from './typing.js';

type FieldsOf<T> =
  IsUnknown<T> extends true ? UnknownType : T extends StructOf<infer F> ? F : never;

/** Structs, lists and maps. */
export abstract class NestedMethods extends TimeMethods {
  /** One field of a struct: `c.data.field('Customer Id')`. */
  field<T extends StructOf<unknown>, Name extends keyof FieldsOf<T> & string>(
    this: Expr<T>,
    name: Name,
  ): Expr<FieldsOf<T>[Name]> {
    return this.call('field', [], { name });
  }
}
