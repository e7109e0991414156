// What an incremental table's rows depend on besides its input files. Rows that were made under
// different conditions look alike, so only a comparison with the stored conditions can tell.
import type { QueryContext } from '../../../engine/connectors.js';
import { OutputError } from '../../../engine/errors.js';
import { isRecord } from '../../../engine/frame/type-spec.js';
import { invalid } from '../../../engine/options.js';
import type { RunSettings } from './record.js';

export interface RunConditions {
  readonly settings: RunSettings;
  readonly timeZone: string;
}

type Context = Pick<QueryContext, 'settings' | 'warn'>;

export function conditionsOf(settings: RunSettings = {}, context: Context): RunConditions {
  const survivesJson = (value: unknown): boolean =>
    value === null || Number.isFinite(value) || ['string', 'boolean'].includes(typeof value);
  if (!isRecord(settings) || !Object.values(settings).every(survivesJson)) {
    throw invalid('The settings option must be an object of strings, numbers, booleans and nulls.');
  }
  return { settings, timeZone: context.settings.timeZone };
}

/** Many tables hold nothing that depends on the time zone, so a change of that is only a warning. */
export function checkConditions(
  table: string,
  stored: Partial<RunConditions>,
  { settings, timeZone }: RunConditions,
  context: Context,
): void {
  for (const [name, before] of Object.entries(stored.settings ?? {})) {
    if (!Object.hasOwn(settings, name) || settings[name] === before) continue;
    throw new OutputError(
      'OUTPUT_REFUSED',
      `${table} was written with the ${name} option ${JSON.stringify(before)}, and this run has ` +
        `${JSON.stringify(settings[name])}, so their rows would not agree. Give the same as before, ` +
        'or write elsewhere, and the first run there takes every file.',
      { file: table },
    );
  }
  if (stored.timeZone !== undefined && stored.timeZone !== timeZone) {
    context.warn(
      `${table} was last written in the time zone ${stored.timeZone}, and this run is in ` +
        `${timeZone}. The stored dates and times stay as they are.`,
    );
  }
}
