// The package's exports as plain data, with the members of hidden base types folded in.
import {
  ApiClass,
  ApiDeclaredItem,
  ApiExportedMixin,
  ApiInterface,
  type ApiItem,
} from '@microsoft/api-extractor-model';
import { DocBlock, DocExcerpt, type DocNode } from '@microsoft/tsdoc';

export interface Entry {
  readonly name: string;
  /** Such as `Class`, `Function`, `Method` or `PropertySignature`. */
  readonly kind: string;
  /** One for each overload. */
  readonly signatures: readonly string[];
  /** Markdown. */
  readonly summary: string;
  /** Markdown, each with a fenced block of code. */
  readonly examples: readonly string[];
  readonly members: readonly Entry[];
  /** The declaring file, below `src/`. */
  readonly file: string;
}

export function isExported(item: ApiItem): boolean {
  return ApiExportedMixin.isBaseClassOf(item) && item.isExported;
}

export function exportedEntries(declarations: readonly ApiItem[]): Entry[] {
  const hidden = new Map(
    declarations.filter((item) => !isExported(item)).map((item) => [item.displayName, item]),
  );
  return entriesOf(declarations.filter(isExported), hidden);
}

/** The names of the types that a class or an interface extends. */
export function basesOf(item: ApiItem): string[] {
  const bases =
    item instanceof ApiClass
      ? [item.extendsType ?? []].flat()
      : item instanceof ApiInterface
        ? item.extendsTypes
        : [];
  return bases.map(({ excerpt }) => excerpt.text.replace(/<.*/s, '').trim());
}

function entriesOf(items: readonly ApiItem[], hidden: ReadonlyMap<string, ApiItem>): Entry[] {
  const declared = items.filter((item) => item instanceof ApiDeclaredItem);
  const names = [...new Set(declared.map((item) => item.displayName))];
  return names
    .sort((a, b) => a.localeCompare(b, 'en'))
    .map((name) => {
      const overloads = declared.filter((item) => item.displayName === name);
      const first = overloads[0]!;
      const comments = overloads.flatMap((item) => item.tsdocComment ?? []);
      const hiddenBases = basesOf(first).flatMap((base) => hidden.get(base) ?? []);
      const header = (item: ApiDeclaredItem): string =>
        hiddenBases.length > 0
          ? item.excerpt.text.replace(/ extends \w+(<\w+>)? *$/, '')
          : item.excerpt.text;
      return {
        name,
        kind: first.kind,
        signatures: overloads.map((item) =>
          header(item)
            .replace(/^(export )?(declare )?/, '')
            .replace(/(?<=[(,] ?)input\?:/, 'options?:')
            .trim(),
        ),
        summary: comments
          .map((comment) => textOf(comment.summarySection))
          .join(' ')
          .trim(),
        examples: comments
          .flatMap((comment) => comment.customBlocks)
          .filter((block) => block.blockTag.tagName === '@example')
          .map((block) => textOf(block).trim()),
        members: entriesOf(membersOf(first, hidden), hidden),
        file: first.fileUrlPath?.replace('dist/types/', '') ?? '',
      };
    });
}

function membersOf(item: ApiItem, hidden: ReadonlyMap<string, ApiItem>): ApiItem[] {
  const bases = basesOf(item).flatMap((base) => hidden.get(base) ?? []);
  return [...item.members, ...bases.flatMap((base) => membersOf(base, hidden))];
}

/** A comment's text is Markdown as it was written, so its pieces need only be joined. */
function textOf(node: DocNode): string {
  if (node instanceof DocBlock) return textOf(node.content);
  if (node instanceof DocExcerpt) return node.content.toString();
  return node.getChildNodes().map(textOf).join('');
}
