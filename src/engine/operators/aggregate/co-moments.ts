import { flatten } from '../../columns/gather.js';
import { intersectMasks } from '../../columns/masks.js';
import { flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { CO_MOMENTS } from '../../plan/accumulations.js';
import { FLOAT64, childTypes } from '../../plan/types.js';
import { type Accumulator, stateField } from './accumulator.js';

/** Takes structs of two floats, and skips those in which either is null. */
export function coMomentKeeper(): Accumulator {
  const offsets = childTypes(CO_MOMENTS).map((_, index) => index * 8);
  return {
    width: offsets.length * 8,
    update({ address, stride }, { rows, count }, vector, arena) {
      const pairs = flatten(vector, arena);
      const [x, y] = pairs.children.map((part) => flatten(part, arena));
      const both = intersectMasks(x!.validity, y!.validity, count, arena);
      const validity = intersectMasks(pairs.validity, both, count, arena);
      kernels.accumulateCoMoments(address, stride, rows, count, x!.values, y!.values, validity);
    },
    merge({ address, stride }, { rows, count }, partials, arena) {
      const fields = flatten(partials, arena).children.map((part) => flatten(part, arena).values);
      const [counts, meansX, meansY, squaresX, squaresY, products] = fields;
      // prettier-ignore
      kernels.mergeCoMoments(
        address, stride, rows, count, counts!, meansX!, meansY!, squaresX!, squaresY!, products!,
      );
    },
    partials(states, range, arena) {
      const fields = offsets.map((offset) =>
        flatVector(FLOAT64, range.count, stateField(states, range, offset, 8, arena)),
      );
      return flatVector(CO_MOMENTS, range.count, 0, 0, fields);
    },
  };
}
