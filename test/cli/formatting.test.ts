import { expect, test, vi } from 'vitest';
import { instant } from '../../src/cli/options/values.js';
import { escapeControls, nameFlags } from '../../src/cli/output/messages.js';
import { ProgressDisplay } from '../../src/cli/output/progress.js';

function progressOn(screen, times) {
  const written = [];
  let now = 0;
  const display = new ProgressDisplay(
    { ...screen, write: (text) => written.push(text) },
    () => now,
  );
  for (now of times) display.show({ fraction: 0.5, rows: 1234567, description: 'csv events.csv' });
  display.clear();
  return written;
}

test('a terminal gets a bar that fits its width and is erased afterwards', () => {
  vi.stubEnv('TERM', 'xterm');
  expect(progressOn({ isTTY: true, columns: 44 }, [200, 210])).toEqual([
    '\r\x1b[K[##########..........]  50%  1,234,567 rows',
    '\r\x1b[K',
  ]);
});

test('a log gets an occasional plain line', () => {
  expect(progressOn({ isTTY: false }, [200, 6000, 7000])).toEqual([
    ' 50%  1,234,567 rows  csv events.csv\n',
  ]);
});

test('messages name the flags that a command has, and leave other options alone', () => {
  const flagFor = (name) => ({ dateOrder: '--date-order', changedFiles: '--changed-files' })[name];
  expect(
    nameFlags('Set the dateOrder option, or the schema option (changedFiles: "skip").', flagFor),
  ).toBe('Set --date-order, or the schema option (--changed-files skip).');
});

test('control characters from a file are shown, not obeyed', () => {
  expect(escapeControls('a\x1b[2J\rb\n')).toBe('a\\x1b[2J\\x0db\n');
});

test('a time is UTC unless it has an offset, and an unclear one is refused', () => {
  for (const text of [
    '2024-03-26',
    '2024-03-26 00:00',
    '2024-03-26 00:00:00 UTC',
    '2024-03-26T09:00:00+09:00',
    '1711411200000',
  ]) {
    expect(instant(text).toISOString()).toBe('2024-03-26T00:00:00.000Z');
  }
  for (const text of ['3/4/2024', '2024-02-30', '20240326', '1711411200', 'yesterday', '']) {
    expect(() => instant(text)).toThrow('Give a time');
  }
});
