import { DataError } from '../../errors.js';
import type { Value } from '../../plan/expressions.js';
import { type DataType, type MapType, childTypes } from '../../plan/types.js';
import { valueText } from '../casts/value-text.js';
import { perRow, spread } from '../computation.js';
import type { Definition, Definitions } from '../definition.js';
import { equalityKey } from '../value-order.js';
import { listTypeOf, mapTypeOf } from './access.js';
import { itemField } from './structs.js';

function zip(keyType: DataType, keys: readonly Value[], values: readonly Value[]): Value {
  if (keys.length !== values.length) {
    throw new DataError(
      'INVALID_VALUE',
      `A map cannot be made from ${keys.length} keys and ${values.length} values.`,
    );
  }
  const seen = new Set<unknown>();
  return keys.map((key, index) => {
    if (key === null) throw new DataError('INVALID_VALUE', 'A map cannot have a null key.');
    if (seen.size === seen.add(equalityKey(key)).size) {
      throw new DataError(
        'INVALID_VALUE',
        `A map cannot have the key ${valueText(keyType)(key)} twice.`,
      );
    }
    return [key, values[index]!];
  });
}

/** `mapKeys` and `mapValues`. */
function side(part: 'key' | 'value'): Definition {
  return {
    resolve(site) {
      const [map] = site.expect(1);
      return site.call([map], { kind: 'list', item: mapTypeOf(site, map)[part] });
    },
    neverFails: true,
    bind: ({ type }) => itemField(type, part === 'key' ? 0 : 1),
  };
}

export const MAP_FUNCTIONS: Definitions = {
  /** Takes a key and a value, as often as needed. */
  map: {
    resolve(site) {
      if (site.args.length % 2 !== 0) throw site.invalid('takes pairs of a key and a value');
      const lists = [0, 1].map((parity) =>
        site.resolve(
          'list',
          site.args.filter((_, index) => index % 2 === parity),
        ),
      );
      return site.resolve('mapFromLists', lists);
    },
  },
  mapFromLists: {
    resolve(site) {
      const [keys, values] = site.expect(2);
      return site.call([keys, values], {
        kind: 'map',
        key: listTypeOf(site, keys).item,
        value: listTypeOf(site, values).item,
      });
    },
    bind: ({ type }) =>
      perRow(type, (keys: Value[], values: Value[]) => zip((type as MapType).key, keys, values)),
  },
  mapKeys: side('key'),
  mapValues: side('value'),
  mapEntries: {
    resolve(site) {
      const [map] = site.expect(1);
      return site.call([map], { kind: 'list', item: childTypes(mapTypeOf(site, map))[0]! });
    },
    neverFails: true,
    bind:
      ({ type }) =>
      ([maps], _, arena) => ({ ...spread(maps!, arena), type }),
  },
};
