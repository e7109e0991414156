import { type Expression, column, isPath, rewrite } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import { type Plan, type SharedNode, schemaOf } from '../plan/nodes.js';
import { expressionsOf, inputsOf, mapExpressions, mapInputs, orderOf } from '../plan/traverse.js';
import type { Schema, StructType } from '../plan/types.js';
import { type Needs, mergeNeeds, narrow, needsOf, wholeColumns } from './needs.js';

type OnShared = (node: SharedNode, needs: Needs) => void;

/**
 * Removes the columns, struct fields and computations that nothing reads. The result has exactly
 * the needed columns, so no exchange carries more. `onShared` hears what each shared input must give.
 */
export function pruneColumns(
  plan: Plan,
  needs: Needs = wholeColumns(schemaOf(plan)),
  onShared?: OnShared,
): Plan {
  const pruned = pruneBelow(plan, needs, onShared);
  const schema = schemaOf(pruned);
  const needed = schema.filter((field) => needs.has(field.name));
  if (needed.length === schema.length) return pruned;
  if (pruned.kind === 'filter' || pruned.kind === 'join')
    return { ...pruned, keep: namesOf(needed) };
  const columns = needed.map((field) => ({ name: field.name, expression: column(field) }));
  return { kind: 'project', input: pruned, columns };
}

/** As `pruneColumns`, but the result may still have columns that only it needed. */
function pruneBelow(plan: Plan, needs: Needs, onShared: OnShared | undefined): Plan {
  const node = withoutUnusedOutputs(plan, needs);
  if (node === undefined) return pruneBelow(inputsOf(plan)[0]!, needs, onShared);
  if (node.kind === 'shared') onShared?.(node, needs);
  const below = needsBelow(node, needs);
  const prune = (input: Plan): Plan =>
    (runsWith(node, input) ? pruneBelow : pruneColumns)(input, below, onShared);
  return withCurrentTypes(mapInputs(node, prune));
}

/** Whether two nodes can run as one step, which a projection between them would prevent. */
function runsWith(node: Plan, input: Plan): boolean {
  return (
    (node.kind === 'limit' && input.kind === 'sort') ||
    (node.kind === 'window' && input.kind === 'window')
  );
}

/** The node less what it makes in vain, or undefined if that is all that it does. */
function withoutUnusedOutputs(node: Plan, needs: Needs): Plan | undefined {
  const used = <Item extends { name: string }>(items: readonly Item[]): Item[] =>
    items.filter((item) => needs.has(item.name));
  switch (node.kind) {
    case 'scan':
      return { ...node, schema: narrow(node.schema, needs) };
    case 'persisted':
      return { ...node, schema: used(node.schema) };
    case 'project':
      return { ...node, columns: used(node.columns) };
    case 'expand':
      return { ...node, projections: node.projections.map(used) };
    case 'aggregate':
      return { ...node, aggregates: used(node.aggregates) };
    case 'window':
      return used(node.functions).length > 0
        ? { ...node, functions: used(node.functions) }
        : undefined;
    case 'userFunction':
      return needs.has(node.name) ? node : undefined;
    default:
      return node;
  }
}

/** What a node needs of its inputs. Names that an input does not have mean nothing to it. */
function needsBelow(node: Plan, needs: Needs): Needs {
  const own = (): Needs[] => expressionsOf(node).map((expression) => needsOf(expression));
  // Rows with no order are sampled in the order of all their columns.
  if (node.kind === 'sample' && orderOf(node) === 'none') return wholeColumns(schemaOf(node));
  switch (node.kind) {
    case 'project':
      return mergeNeeds(
        ...node.columns.map(({ name, expression }) => needsOf(expression, needs.get(name))),
      );
    case 'aggregate':
    case 'accumulate':
    case 'expand':
      return mergeNeeds(...own());
    case 'union':
      // Its inputs must keep one schema, and not all of them may be able to narrow a struct.
      return wholeColumns(schemaOf(node).filter((field) => needs.has(field.name)));
    default: {
      const passed = new Set(namesOf(schemaOf(node)));
      return mergeNeeds(new Map([...needs].filter(([name]) => passed.has(name))), ...own());
    }
  }
}

/** Updates the types of a node's paths, since the structs below it may have lost fields. */
function withCurrentTypes(node: Plan): Plan {
  const schema: Schema = node.kind === 'scan' ? node.schema : inputsOf(node).flatMap(schemaOf);
  const update = (path: Expression): Expression => {
    if (path.kind === 'literal' || !isPath(path)) return path;
    const fields = path.kind === 'column' ? schema : (path.args[0]!.type as StructType).fields;
    const name = path.kind === 'column' ? path.name : path.options!.name;
    return { ...path, type: fields.find((field) => field.name === name)!.type };
  };
  return mapExpressions(node, (expression) => rewrite(expression, update));
}
