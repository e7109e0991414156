import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { dimensions, productRanks, withReport } from '../../src/index.js';
import { generateEvents } from '../jobs/events.js';
import { sharedEngine } from '../support/engine.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';
import { VIEWS, keepScreenshot, launchBrowser, openPage, sidewaysOverflow } from './browser.js';

const engine = sharedEngine();
const browser = await launchBrowser();
afterAll(() => browser.close());

async function reportOn(work, title) {
  const folder = scratchFolder();
  const file = join(folder, 'run.html');
  await withReport(engine, file, () => work(folder), { title }).catch(() => undefined);
  return openPage(browser, file);
}

/** Runs in the page. It lists what a reader would see as broken. */
function flaws() {
  const found = [];
  const boxes = [...document.querySelectorAll('details[open] .operator')];
  for (const [at, box] of boxes.entries()) {
    const name = box.querySelector('b').textContent;
    if (box.scrollHeight > box.clientHeight) found.push(`${name} overflows`);
    for (const figure of box.querySelectorAll('.amounts p')) {
      if (figure.scrollWidth > figure.clientWidth) found.push(`${figure.textContent} is cut off`);
    }
    const a = box.getBoundingClientRect();
    for (const b of boxes.slice(0, at).map((other) => other.getBoundingClientRect())) {
      if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
        found.push(`${name} overlaps`);
    }
  }
  return found;
}

async function checkEveryView({ page, problems }, name) {
  const backgrounds = {};
  for (const [view, { colorScheme, viewport }] of Object.entries(VIEWS)) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await page.waitForFunction(() =>
      [...document.querySelectorAll('.chart')].every(
        (chart) => chart.querySelector('svg').getAttribute('width') === `${chart.clientWidth}`,
      ),
    );
    expect([view, await sidewaysOverflow(page), await page.evaluate(flaws)]).toEqual([view, 0, []]);
    backgrounds[view] = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    await keepScreenshot(page, `${name}-${view}`);
  }
  expect(backgrounds.dark).not.toBe(backgrounds.light);
  expect(problems).toEqual([]);
  await page.close();
}

const namesIn = (page, selector) => page.locator(`${selector} header b`).allTextContents();

test('a join has its graph, a timeline that explains itself, and advice that leads to the plan', async () => {
  const opened = await reportOn((folder) => {
    generateEvents(join(folder, 'events.csv'), 3000);
    const query = `SELECT brand, count(*) AS n FROM events JOIN (SELECT product_id, avg(price) AS usual
      FROM events GROUP BY product_id) USING (product_id) WHERE price >= usual GROUP BY brand`;
    const events = engine.readCsv(join(folder, 'events.csv'));
    return engine.sql(query, { events }).writeParquet(join(folder, 'out'));
  }, 'join');
  const { page } = opened;
  const names = await namesIn(page, '.operator');
  expect(names.filter((name) => /Scan|Join|Write/.test(name))).toEqual([
    'Scan',
    'Scan',
    'Join',
    'Write',
  ]);
  expect(await page.locator('.graph path').count()).toBe(names.length - 1);

  await page.locator('.chart [aria-label=rect] > *').first().hover({ force: true });
  await expect
    .poll(() => page.locator('[aria-label=tip]').first().textContent(), { timeout: 30_000 })
    .toContain('Action 1');
  await page.getByText('Show in the plan').click();
  expect(await namesIn(page, '.operator:target')).toEqual(['Scan']);
  await checkEveryView(opened, 'join');
});

test('markup in names, paths, values and errors stays text, and no other script can run', async () => {
  const markup = `"'><img src=x onerror=alert(1)><script>alert(2)<!--&amp;`;
  const opened = await reportOn(async (folder) => {
    const input = join(folder, `${markup}.csv`);
    const field = `"${markup.replaceAll('"', '""')}"`;
    writeFileSync(input, `${field},n\n${field},1\n`);
    const rows = engine
      .readCsv(input, { header: true })
      .filter((c) => c[markup].ne(`</script>${markup}`));
    await rows.writeParquet(join(folder, markup), { partitionBy: [markup] });
    await rows.select((c) => ({ x: c[markup].cast('int32') })).toArray();
  }, `</title>${markup}`);
  const { page, problems } = opened;
  expect(await page.title()).toContain(`</title>${markup}`);
  for (const place of ['h1', '.failure', '.action summary', '.operator', '.outputs']) {
    expect(await page.locator(place).first().textContent()).toContain('<img src=x');
  }
  expect(await namesIn(page, '.operator.failed')).toEqual(['Project']);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 1]);
  expect(problems).toEqual([]);

  const ran = await page.evaluate(() => {
    document.body.append(
      Object.assign(document.createElement('script'), { text: 'self.ran = true' }),
    );
    return 'ran' in self;
  });
  expect(ran).toBe(false);
  await expect
    .poll(() => problems, { timeout: 30_000 })
    .toEqual([expect.stringContaining('Content Security Policy')]);
  problems.length = 0;
  await checkEveryView(opened, 'failed');
});

realDataTest('product-ranks on real events', async () => {
  const input = realData('events');
  const opened = await reportOn(
    (folder) => productRanks(engine, { input, output: join(folder, 'ranks') }),
    'product-ranks',
  );
  const figures = await opened.page.locator('.figures').innerText();
  expect(figures).toMatch(/Rows read\s+5,870\s.*Rows written\s+2,575\s+3 files/s);
  await checkEveryView(opened, 'product-ranks');
});

realDataTest('dimensions on real orders', async () => {
  const input = realData('supply-chain/raw_streaming');
  const opened = await reportOn(
    (folder) => dimensions(engine, { input, output: join(folder, 'tables') }),
    'dimensions',
  );
  const names = await namesIn(opened.page, '.action:first-of-type .operator');
  expect(names.filter((name) => name !== 'Project')).toEqual(['Scan', ...Array(7).fill('Write')]);
  await checkEveryView(opened, 'dimensions');
});
