import { existsSync } from 'node:fs';
import { vi } from 'vitest';
import { defineBatchFunction, defineFunction } from '../../../src/api.js';

const module = new URL('user-functions.js', import.meta.url);

export function perValue(name, args, returns, more = {}) {
  return defineFunction({ module, name, args, returns, ...more }, () => null);
}

export function perBatch(name, args, returns) {
  return defineBatchFunction({ module, name, args, returns }, () => []);
}

export const waitFor = perValue('waitFor', ['int32', 'string'], 'int32');

/** Settles once a worker is inside `waitFor` or `spin` with this file. */
export function begun(file) {
  return vi.waitUntil(() => existsSync(`${file}.begun`), { timeout: 60_000, interval: 10 });
}
