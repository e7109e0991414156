// Opens pages in a headless Chromium that can reach no network.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, type Page, chromium } from 'playwright-core';
import { findChromium } from '../../scripts/services/chromium.js';

export const VIEWS = {
  light: { colorScheme: 'light', viewport: { width: 1200, height: 900 } },
  dark: { colorScheme: 'dark', viewport: { width: 1200, height: 900 } },
  phone: { colorScheme: 'light', viewport: { width: 375, height: 740 } },
} as const;

export type View = keyof typeof VIEWS;

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: [
      ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
      ...['--disable-background-networking', '--disable-component-update'],
      '--host-resolver-rules=MAP * ~NOTFOUND',
    ],
  });
}

export interface OpenPage {
  readonly page: Page;
  /** Script errors, breaches of the page's policy, dialogs and requests. A sound page has none. */
  readonly problems: string[];
}

/** Its charts have been drawn by the time this settles. */
export async function openPage(
  browser: Browser,
  file: string,
  view: View = 'light',
): Promise<OpenPage> {
  const page = await browser.newPage({ ...VIEWS[view], offline: true });
  const address = pathToFileURL(file).href;
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.url() !== address && problems.push(request.url()));
  page.on('dialog', (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  await page.goto(address);
  return { page, problems };
}

/** How many pixels wider than the window the page is. */
export function sidewaysOverflow(page: Page): Promise<number> {
  return page.evaluate(
    'document.documentElement.scrollWidth - document.documentElement.clientWidth',
  );
}

/** Saves a picture of the whole page, if `HEDDLE_SCREENSHOTS` names a folder for them. */
export async function keepScreenshot(page: Page, name: string): Promise<void> {
  const folder = process.env.HEDDLE_SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
