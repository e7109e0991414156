// The implementations of the tests' user functions. Workers import this file; `functions.ts` declares them.
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import { makeVector } from 'apache-arrow';

const of = (implementation) => ({ implementation });
let underWay = 0;

export const describeOrder = of((id, order) => ({ id, total: order?.prices.at(-1) ?? null }));
export const doubled = of((values) => makeVector(Int32Array.from(values, (value) => value * 2)));
export const halved = of(async (values) => Array.from(values, (value) => value / 2));
export const tooFew = of(() => [1]);
export const wrongType = of(() => 'seven');
export const thread = of(() => threadId);

export const slowThread = of(async () => {
  await setTimeout(5);
  return threadId;
});

export const callsUnderWay = of(async () => {
  const seen = ++underWay;
  await setTimeout(2);
  underWay--;
  return seen;
});

export const refuseSeven = of(function refuseSeven(n) {
  if (n === 7) throw Object.assign(new RangeError('seven is unlucky'), { status: 418 });
  return n;
});

export const logged = of((n, file) => {
  appendFileSync(file, `${n}\n`);
  return n;
});

export const dieOnce = of((n, marker) => {
  if (n === 700 && !existsSync(marker)) {
    writeFileSync(marker, '');
    process.exit(1);
  }
  return n;
});

export const alwaysDie = of(() => process.exit(1));

/** Says that it has begun, and then waits for a file to exist. */
export const waitFor = of(async (n, file) => {
  writeFileSync(`${file}.begun`, '');
  while (!existsSync(file)) await setTimeout(5);
  return n;
});

export const spin = of((n, file) => {
  writeFileSync(`${file}.begun`, '');
  for (;;);
});
