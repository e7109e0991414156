import { nameMaker, namesOf } from '../../../engine/plan/names.js';
import { type Plan, schemaOf } from '../../../engine/plan/nodes.js';
import { inputsOf } from '../../../engine/plan/traverse.js';
import { quoteName } from './spelling.js';
import { bare } from './syntax.js';

const LINE_WIDTH = 96;

/** An item of a select list. */
export function aliased(value: string, name: string): string {
  return value === quoteName(name) ? value : `${bare(value)} AS ${quoteName(name)}`;
}

/** A keyword and its items, on one line if they fit. With no items there is no clause. */
export function clause(keyword: string, items: readonly string[], joint: string = ','): string[] {
  if (items.length === 0) return [];
  const line = `${keyword} ${items.join(`${joint} `)}`;
  if (line.length <= LINE_WIDTH || items.length === 1) return [line];
  return [keyword, ...items.map((item, at) => `  ${item}${at < items.length - 1 ? joint : ''}`)];
}

/** The lines of a query. SQL has no rows without columns, so those get one that nothing reads. */
export function select(
  items: readonly string[],
  from: string,
  ...rest: readonly string[]
): string[] {
  return [...clause('SELECT', items.length > 0 ? items : ['1 AS `#`']), `FROM ${from}`, ...rest];
}

/** The common table expressions of one statement. */
export class Steps {
  /** By their text, so that a part of the plan that occurs twice is written once. */
  private readonly names = new Map<string, string>();
  private readonly newName: (stem: string) => string;
  private readonly ownColumns = new Map<string, string>();

  constructor(
    plan: Plan,
    private readonly isNested: boolean,
  ) {
    const taken = new Set<string>();
    const seen = new Set([plan]);
    for (const node of seen) {
      for (const name of namesOf(schemaOf(node))) taken.add(name);
      for (const input of inputsOf(node)) seen.add(input);
    }
    this.newName = nameMaker([...taken]);
  }

  /** Adds a query, and returns the name to read it by. */
  add(stem: string, lines: readonly string[]): string {
    const text = lines.map((line) => `  ${line}`).join('\n');
    if (this.isNested) return `(\n${text}\n)`;
    if (!this.names.has(text)) this.names.set(text, quoteName(`${stem}_${this.names.size + 1}`));
    return this.names.get(text)!;
  }

  /** A name that no column of the plan has. It is the same whenever the arguments are. */
  ownColumn(stem: string, index: number = 0): string {
    const key = `${stem} ${index}`;
    if (!this.ownColumns.has(key)) this.ownColumns.set(key, this.newName(stem));
    return this.ownColumns.get(key)!;
  }

  statement(last: readonly string[]): string {
    if (this.isNested) return last.join('\n');
    const steps = Array.from(this.names, ([text, name]) => `${name} AS (\n${text}\n)`);
    return `WITH ${steps.join(',\n')}\n${last.join('\n')}`;
  }
}
