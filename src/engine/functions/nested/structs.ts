import { flatten, gather, nullUnless } from '../../columns/gather.js';
import { isStored } from '../../columns/stored-vector.js';
import { type Vector, flatVector } from '../../columns/vector.js';
import { QueryError } from '../../errors.js';
import type { Arena } from '../../memory/arena.js';
import { findField, namesOf } from '../../plan/names.js';
import type { DataType, ListType, StructType } from '../../plan/types.js';
import type { FlatComputation } from '../computation.js';
import type { Definitions } from '../definition.js';
import { compactItems } from './items.js';

/** One field of a struct, null wherever the struct is. */
export function fieldOf(struct: Vector, index: number, arena: Arena): Vector {
  if (struct.encoding === 'dictionary') {
    return gather(
      fieldOf(struct.entries, index, arena),
      { rows: struct.indices, count: struct.length },
      arena,
    );
  }
  const field = struct.children[index]!;
  if (isStored(field)) return field;
  return struct.validity ? nullUnless(flatten(field, arena), struct.validity, arena) : field;
}

/** From lists of structs, or maps, the lists of one field. */
export function itemField(type: DataType, index: number): FlatComputation {
  return ([lists], length, arena) => {
    const { values, validity, children } = compactItems(flatten(lists!, arena), arena);
    return flatVector(type, length, values, validity, [fieldOf(children[0]!, index, arena)]);
  };
}

export const STRUCT_FUNCTIONS: Definitions = {
  field: {
    resolve(site) {
      const [arg] = site.expect(1);
      if (arg.type.kind === 'list') return site.resolve('listField', [arg], site.options);
      if (arg.type.kind !== 'struct') throw site.mismatch('a struct', arg);
      const { name, type } = findField(arg.type.fields, site.options.name as string, 'field');
      return site.call([arg], type, { name });
    },
    neverFails: true,
    bind({ args, options }) {
      // The optimizer may have dropped other fields since the call was resolved.
      const index = namesOf((args[0]!.type as StructType).fields).indexOf(options!.name as string);
      return ([struct], _, arena) => fieldOf(struct!, index, arena);
    },
  },
  /** One field of each struct in a list. */
  listField: {
    resolve(site) {
      const [arg] = site.expect(1);
      const item = arg.type.kind === 'list' ? arg.type.item : undefined;
      if (item?.kind !== 'struct') throw site.mismatch('a struct or a list of structs', arg);
      const { name, type } = findField(item.fields, site.options.name as string, 'field');
      return site.call([arg], { kind: 'list', item: type }, { name });
    },
    neverFails: true,
    bind({ args, type, options }) {
      const { fields } = (args[0]!.type as ListType).item as StructType;
      return itemField(type, namesOf(fields).indexOf(options!.name as string));
    },
  },
  struct: {
    resolve(site) {
      const names = site.options.names as readonly string[];
      if (names.length === 0) throw site.invalid('needs at least one field');
      const args = site.expect(names.length, names.length);
      const repeated = names.find((name, index) => names.indexOf(name) !== index);
      if (repeated !== undefined) {
        throw new QueryError(
          'DUPLICATE_COLUMN',
          `A struct has two fields named "${repeated}". Rename one.`,
        );
      }
      const fields = args.map(({ type }, index) => ({ name: names[index]!, type }));
      return site.call(args, { kind: 'struct', fields }, { names });
    },
    neverFails: true,
    bind:
      ({ type }) =>
      (fields, length) =>
        flatVector(type, length, 0, 0, fields),
  },
};
