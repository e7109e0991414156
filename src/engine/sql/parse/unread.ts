// The parser accepts the syntax of many databases. So that none of it is passed over in silence, a
// tree notes which of its parts are read, and planning ends by refusing any that were not.
import { unsupported } from '../refusals.js';
import { spelling } from './syntax.js';

/** Parts that only tell how or where something was written. */
const SPELLING_ONLY =
  /^(span|.*token|quote_style|explicit|syntax|special|shorthand|regexp|window_before_qualify)$/;

function saysNothing(key: string, value: unknown): boolean {
  if (key === 'flavor') return value === 'Standard';
  return Array.isArray(value) ? value.length === 0 : !value || value === 'None';
}

export class UnreadParts {
  private readonly unread = new Set<{ readonly key: string }>();

  /** A copy of a tree that notes what is read of it. `replace` may give a node to stand for one. */
  watch(node: unknown, replace: (node: Record<string, unknown>) => unknown): unknown {
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map((item) => this.watch(item, replace));
    const replacement = replace(node as Record<string, unknown>);
    if (replacement) return replacement;
    const watched = {};
    for (const [key, value] of Object.entries(node)) {
      if (SPELLING_ONLY.test(key)) continue;
      // A call's `clauses` are better known by the first of them.
      const part = {
        key: (key === 'clauses' && Object.keys((value as object[])[0] ?? {})[0]) || key,
      };
      if (!saysNothing(key, value)) this.unread.add(part);
      const child = this.watch(value, replace);
      const get = (): unknown => {
        this.unread.delete(part);
        return child;
      };
      Object.defineProperty(watched, key, { get, enumerable: true });
    }
    return watched;
  }

  /** Parents were noted before their children, so the first is the outermost. */
  refuse(): void {
    for (const { key } of this.unread) throw unsupported(`The clause ${spelling(key)}`);
  }
}
