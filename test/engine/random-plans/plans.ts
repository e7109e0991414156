import { join } from 'node:path';
import { parseSchema } from '../../../src/engine/frame/type-spec.js';
import { scratchFolder } from '../../support/task.js';
import { randomTable } from './tables.js';
import { VERBS } from './verbs.js';

const OFTEN = [
  'filter',
  'group',
  'group',
  'window',
  'window',
  'window',
  'join',
  'join',
  'sort',
  'explode',
];

/** A few random verbs on a random table. Their names are added to `used`. */
export async function randomPlan(dice, engine, used) {
  let plan = await randomTable(dice, engine);
  const folder = scratchFolder();
  for (let steps = 1 + dice.below(4); steps > 0 && !plan.isLast;) {
    const columns = parseSchema(await plan.frame.schema());
    const verb = dice.pick([...Object.keys(VERBS), ...OFTEN]);
    const next = await VERBS[verb](dice, { ...plan, columns }, engine, join(folder, `${steps}`));
    if (!next) continue;
    used.add(verb);
    plan = next;
    steps--;
  }
  return plan;
}

/** A row as text, with floats rounded and -0 as 0: which zero stands for a group is not defined. */
export function text(row) {
  return JSON.stringify(row, (_, value) => {
    if (typeof value === 'number')
      return String(Math.abs(value) < 1e-9 ? 0 : Number(value.toPrecision(11)));
    return typeof value === 'bigint' ? String(value) : value;
  });
}
