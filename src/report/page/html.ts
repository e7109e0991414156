// Markup that is safe by construction: whatever is put into a template is text, unless it is `Html`.

/** Markup that has been escaped already. Make it with `html`. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `undefined`, `null` and `false` leave nothing, so `${isShown && html`…`}` works. */
export type Content =
  Html | string | number | bigint | false | null | undefined | readonly Content[];

/** Values may stand between tags or in a quoted attribute, but never name a tag or an address. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(parts.reduce((markup, part, at) => markup + markupOf(values[at - 1]) + part));
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === undefined || content === null || content === false) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
