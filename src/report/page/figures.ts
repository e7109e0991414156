import { type Html, html } from './html.js';

export interface Figure {
  readonly name: string;
  readonly value: string;
  readonly note?: string | undefined;
  readonly tone?: 'good' | 'warning' | 'bad' | undefined;
}

/** The row of headline numbers at the top of a page. */
export function figures(list: readonly Figure[]): Html {
  const cells = list.map(
    ({ name, value, note, tone }) =>
      html`<div class="${tone}">
        <dt>${name}</dt>
        <dd>${value}${note && html`<small>${note}</small>`}</dd>
      </div>`,
  );
  return html`<dl class="card figures">${cells}</dl>`;
}
