import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { locateBuiltFile } from '../../engine/installation.js';
import { packageVersion } from '../../version.js';
import { Html, html } from './html.js';
import { THEME } from './theme.js';

export interface Page {
  readonly title: string;
  readonly body: Html;
  /** The page's own style sheet. It is not escaped, so nothing from data may go into it. */
  readonly styles?: string;
}

/** One file that needs no other. Its policy lets it run only its own script, and load nothing. */
export function renderPage({ title, body, styles = '' }: Page): string {
  const script = readFileSync(locateBuiltFile('#charts'), 'utf8');
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    // Plot writes style elements of its own. With nothing to load from, a style can send nothing.
    "style-src 'unsafe-inline'",
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        ${new Html(`<style>${THEME}${styles}</style>`)}
      </head>
      <body>
        <main>${body}</main>
        <footer>Made by Heddle ${packageVersion()}</footer>
        ${new Html(`<script>${script}</script>`)}
      </body>
    </html> `.markup;
}
