import type { ColumnCopy, CopyTerms, Source } from '../connectors.js';
import { scalarFunction } from '../functions/registry.js';
import { type Expression, columnsOf, fingerprint, isPath } from '../plan/expressions.js';
import { type Plan, type ScanNode, schemaOf } from '../plan/nodes.js';
import { inputsOf, rewritePlan } from '../plan/traverse.js';
import { isNested } from '../plan/types.js';
import type { Outputs } from './share-inputs.js';

/** A column of a scan, and then the fields that lead into it. */
type Path = readonly string[];

/** For each column of a plan that is a part of its scan unchanged, which part. */
type Origins = ReadonlyMap<string, Path>;

/**
 * Marks the columns and struct fields that go from a scan to a sink with nothing looking at their
 * values, so that the source may hand them over as they are stored. Only projections may lie
 * between the two, since every other node drops, repeats or moves rows.
 *
 * @param terms For each output, what its sink takes undecoded, if anything.
 */
export function copyColumns(
  outputs: Outputs,
  terms: readonly (CopyTerms | undefined)[],
  sources: Readonly<Record<number, Source>>,
): Outputs {
  const { plans, shared } = outputs;
  const mark = (plan: Plan, readers: readonly number[]): Plan => {
    const scan = belowProjections(plan);
    if (scan.kind !== 'scan') return plan;
    const uses = new Uses(scan, shared);
    for (const index of readers) {
      const offered = terms[index];
      const isAgreed = offered && sources[scan.source]!.canCopy?.(offered);
      uses.addOutput(plans[index]!, isAgreed ? offered : undefined);
    }
    const copies = uses.copies();
    if (copies.length === 0) return plan;
    return rewritePlan(plan, (node) => (node.kind === 'scan' ? { ...node, copies } : node));
  };
  return {
    plans: plans.map((plan, index) => mark(plan, [index])),
    shared: shared.map((plan, id) => {
      const readers = [...plans.keys()].filter((index) => readsShared(plans[index]!, id));
      const onlyProject = readers.every((at) => belowProjections(plans[at]!).kind === 'shared');
      return onlyProject ? mark(plan, readers) : plan;
    }),
  };
}

export function readsShared(plan: Plan, id: number): boolean {
  return plan.kind === 'shared'
    ? plan.id === id
    : inputsOf(plan).some((input) => readsShared(input, id));
}

function belowProjections(plan: Plan): Plan {
  return plan.kind === 'project' ? belowProjections(plan.input) : plan;
}

/** What becomes of each part of one scan. */
class Uses {
  private readonly written = new Map<string, ColumnCopy>();
  private readonly decoded: Path[] = [];

  constructor(
    private readonly scan: ScanNode,
    private readonly shared: readonly Plan[],
  ) {}

  addOutput(plan: Plan, terms: CopyTerms | undefined): void {
    const origins = this.trace(plan);
    for (const { name, type } of schemaOf(plan)) {
      const path = origins.get(name);
      if (!path) continue;
      const earlier = this.written.get(fingerprint(path));
      const conflicts = earlier && fingerprint(earlier.terms) !== fingerprint(terms);
      if (!terms || conflicts || isNested(type)) this.decoded.push(path);
      else this.written.set(fingerprint(path), { path, terms });
    }
  }

  copies(): ColumnCopy[] {
    return [...this.written.values()].filter(
      ({ path }) => !this.decoded.some((outer) => outer.every((name, at) => path[at] === name)),
    );
  }

  private trace(plan: Plan): Origins {
    if (plan.kind === 'shared') return this.trace(this.shared[plan.id]!);
    if (plan.kind !== 'project') return new Map(this.scan.schema.map(({ name }) => [name, [name]]));
    const below = this.trace(plan.input);
    const origins = new Map<string, Path>();
    for (const { name, expression } of plan.columns) {
      const path = pathOf(expression, below);
      if (path) origins.set(name, path);
      else this.decoded.push(...pathsRead(expression, below));
    }
    return origins;
  }
}

function pathOf(expression: Expression, origins: Origins): Path | undefined {
  if (expression.kind === 'column') return origins.get(expression.name);
  if (expression.kind === 'literal' || !isPath(expression)) return undefined;
  const outer = pathOf(expression.args[0]!, origins);
  return outer && [...outer, expression.options!.name as string];
}

function pathsRead(expression: Expression, origins: Origins): Path[] {
  const path = pathOf(expression, origins);
  if (path) return [path];
  if (expression.kind !== 'call') return [];
  if (!scalarFunction(expression.name).bindLazily) {
    return expression.args.flatMap((arg) => pathsRead(arg, origins));
  }
  // A branch that runs for some rows gathers those from whole columns, with all of their fields.
  return [...columnsOf(expression)].map((name) => origins.get(name)).filter((whole) => !!whole);
}
