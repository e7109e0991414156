import { loneRows, otherSide, tableBytes } from '../operators/join/hash-join.js';
import type { JoinMorsel } from '../operators/join/join-steps.js';
import type { JoinSpecification, Side } from '../operators/steps.js';
import { namesOf } from '../plan/names.js';
import { type JoinNode, schemaOf } from '../plan/nodes.js';
import { rowsOf, sizeOf } from '../spool/spool.js';
import { Pipeline } from './pipeline.js';

/** Every task builds its own table of a shared side, so beyond this partitioning costs less. */
const MOST_BROADCAST_BYTES = 128 << 20;

/**
 * Stores the side that looks smaller, and then decides from its true size. If it is small, the
 * other side streams past it. Otherwise both are partitioned by key.
 */
export async function planJoin(node: JoinNode, inputs: Record<Side, Pipeline>): Promise<Pipeline> {
  const { how, keys, condition } = node;
  const { query } = inputs.left;
  const keyed = (side: Side): [Pipeline, number[]] =>
    inputs[side].withComputed((positionOf) => keys.map((key) => positionOf(key[side])));
  const [left, leftKeys] = keyed('left');
  const [right, rightKeys] = keyed('right');
  const sides = { left, right };
  const schema = schemaOf(node);
  const names = namesOf([...left.schema, ...right.schema]);
  const join: JoinSpecification = {
    how,
    left: { schema: left.schema, keys: leftKeys },
    right: { schema: right.schema, keys: rightKeys },
    nullsMatch: keys.map((key) => key.nullsMatch),
    condition,
    output: schema.map((field) => names.indexOf(field.name)),
  };

  const partitions = keys.length === 0 ? 1 : left.partitionsFor(left.bytes + right.bytes);
  const small: Side = left.bytes < right.bytes ? 'left' : 'right';
  const large = otherSide(small);
  const stored = await sides[small].exchange(join[small].keys, partitions);
  const limit = Math.min(query.pool.setup.workerMemory / 4, MOST_BROADCAST_BYTES);
  // A side's lone rows are known only once it has met every row, which no single task sees.
  if (!loneRows(how, small) && tableBytes(sizeOf(stored.spools), rowsOf(stored.spools)) <= limit) {
    const { parts } = sides[large];
    return sides[large]
      .through({ kind: 'joinBroadcast', join, buildSide: small, spools: stored.spools }, schema)
      .with({
        description: `${parts.description}, join`,
        owners: [...parts.owners, ...stored.owners],
      });
  }

  const other = await sides[large].exchange(join[large].keys, partitions);
  const [leftRows, rightRows] = small === 'left' ? [stored, other] : [other, stored];
  let morsels: JoinMorsel[] = Pipeline.partitionsOf([...stored.spools, ...other.spools]);
  if (keys.length === 0 && !loneRows(how, 'right')) {
    const of = left.partitionsFor(0);
    morsels = morsels.flatMap(({ tag, bytes }) =>
      Array.from({ length: of }, (_, index) => ({ tag, bytes: bytes / of, share: { index, of } })),
    );
  }
  const source = {
    kind: 'joinPartitions',
    join,
    left: leftRows.spools,
    right: rightRows.spools,
  } as const;
  return Pipeline.from({ source, morsels }, schema, 'join', query, [
    ...stored.owners,
    ...other.owners,
  ]);
}
