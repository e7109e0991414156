import { defineFunction } from 'heddle';

/** Some tens of microseconds of arithmetic for each row. */
export const scramble = defineFunction(
  { module: import.meta.url, name: 'scramble', args: ['int64'], returns: 'int32' },
  (id) => {
    let state = Number(id) | 1;
    for (let round = 0; round < 20_000; round++)
      state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return state;
  },
);
