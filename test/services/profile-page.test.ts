import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { renderProfile } from '../../src/api.js';
import { sharedEngine } from '../support/engine.js';
import { realData, realDataTest } from '../support/real-data.js';
import { keepScreenshot, launchBrowser, openPage, sidewaysOverflow } from './browser.js';

/** With so little memory, the ids get estimates. */
const engine = sharedEngine({ threads: 1, memory: '400kB' });
const folder = mkdtempSync(join(tmpdir(), 'heddle-profile-page-'));
let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

const MARKUP = '"></script><img src=x onerror=alert(1)>';

const awkward = engine.fromRows(
  Array.from({ length: 1200 }, (_, n) => ({
    [MARKUP]: n % 10,
    text: [MARKUP, '', '\u202eturned', 'x'.repeat(500)][n % 4],
    ['long'.repeat(30)]: n % 7 ? Math.sin(n) : NaN,
    id: 2n ** 62n + BigInt(n * 3),
    none: null,
    day: new Date(Date.UTC(2015, 0, n * 3)),
    tags: Array.from({ length: n % 3 }, (_, at) => ({ weight: n * at * 1e200 })),
  })),
);

/** Opens a frame's page, and checks what must hold of every page. */
async function soundPage(frame, name, view, title = name) {
  const file = join(folder, `${name}.html`);
  writeFileSync(file, await renderProfile(await frame.profile(), { title }));
  const { page, problems } = await openPage(browser, file, view);
  await keepScreenshot(page, `profile-${name}-${view}`);
  expect(await page.locator('.chart > svg').count()).toBe(await page.locator('.chart').count());
  expect(await sidewaysOverflow(page)).toBe(0);
  expect(await page.locator('main').innerText()).not.toMatch(/undefined|\[object|NaN%/);
  expect(problems).toEqual([]);
  return page;
}

test.each(['light', 'phone'])('text from data stays text in the view %s', async (view) => {
  const page = await soundPage(awkward, 'awkward', view, MARKUP);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('h1').innerText()).toBe(MARKUP);
  expect(await page.locator('#column-1 h3').innerText()).toBe(MARKUP);
  expect(await page.locator('#column-2 .bar').allInnerTexts()).toEqual(
    expect.arrayContaining([MARKUP, '""', '\\u202eturned']),
  );
  await page.close();
});

test('it shows the figures, their bounds and their charts', async () => {
  const page = await soundPage(awkward, 'awkward', 'dark');
  const id = page.locator('#column-4');
  expect(await id.locator('.facts').innerText()).toMatch(/Min\s+4611686018427387904/);
  expect(await id.locator('.facts abbr').getAttribute('title')).toMatch(
    /^Between 1,1\d\d and 1,200$/,
  );
  expect(await page.locator('.findings').innerText()).toMatch(/All missing\s+none/);
  expect(await page.locator('.matrix [aria-label="cell"] rect').count()).toBe(3);

  await page.locator('.overview a', { hasText: /^day$/ }).click();
  const bars = page.locator('.column:target [aria-label="rect"] rect');
  await bars.nth(1).hover();
  const tip = page.locator('.column:target [aria-label="tip"] text');
  await expect
    .poll(() => tip.textContent(), { timeout: 30_000 })
    .toMatch(/2015-01-01 .*to under.* 2015-07-01.*60 values/);
  await page.close();
});

test('an input with no rows has a page', async () => {
  const page = await soundPage(awkward.limit(0), 'empty', 'phone');
  expect(await page.locator('.figures').innerText()).toMatch(/Rows\s+0\s+Columns\s+7/);
  await page.close();
});

realDataTest.each([
  ['events', 'events/multi-category-2019-10.csv', 'light', 9],
  ['orders', 'supply-chain/orders-latin1.csv', 'phone', 53],
  ['streaming', 'supply-chain/raw_streaming', 'dark', 54],
])('the real %s have a card for each column', async (name, path, view, cards) => {
  const page = await soundPage(engine.read(realData(path)), name, view);
  expect(await page.locator('.column').count()).toBe(cards);
  await page.close();
});
