// Turns the text of an option into its value. Commander reports a refusal as a wrong call.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { InvalidArgumentError } from 'commander';

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export function threadCount(text: string): number | '*' {
  if (text === '*') return text;
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a number from 1 up, or '*'.");
  return Number(text);
}

export function byteCountOrAll(text: string): number {
  return /^(all|infinity)$/i.test(text) ? Infinity : wholeNumber(text);
}

export function seconds(text: string): number {
  const value = Number(text);
  if (!/^\d*\.?\d+$/.test(text) || value > 86_400) {
    throw new InvalidArgumentError('Give a number of seconds, up to 86400.');
  }
  return value;
}

export function boolean(text: string): boolean {
  if (text !== 'true' && text !== 'false') throw new InvalidArgumentError('Give true or false.');
  return text === 'true';
}

export function commaList(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

/** A tab is hard to type in a shell. */
export function character(text: string): string {
  return text === 'tab' || text === '\\t' ? '\t' : text;
}

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?) ?(Z|UTC|[+-]\d\d:\d\d)?)?$/;

/** A time with no offset is UTC, whatever the host's zone. */
export function instant(text: string): Date {
  // Fewer digits than this are more likely to be seconds, or a date such as 20240326.
  if (/^\d{12,15}$/.test(text)) return new Date(Number(text));
  const [, day, clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const time = new Date(`${day}T${clock}${zone.replace('UTC', 'Z')}`);
  // `Date` would take 30 February for a day in March.
  if (Number.isNaN(time.getTime()) || !new Date(day!).toISOString().startsWith(day!)) {
    throw new InvalidArgumentError(
      'Give a time such as 2024-03-26T08:00:00Z, or epoch milliseconds.',
    );
  }
  return time;
}

export function jsonFile(path: string): unknown {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell saves text as UTF-16.
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    if (encoding === 'utf-8' && !isUtf8(bytes)) throw new Error('Save it as UTF-8.');
    return JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read as JSON: ${(error as Error).message}`);
  }
}
