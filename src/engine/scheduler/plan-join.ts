import { widthOf } from '../columns/vector.js';
import { loneRows, otherSide, tableBytes } from '../operators/join/hash-join.js';
import type { JoinMorsel } from '../operators/join/join-steps.js';
import type { JoinSpecification, Side } from '../operators/steps.js';
import { estimate } from '../optimizer/estimate.js';
import { namesOf } from '../plan/names.js';
import { type JoinNode, type Plan, schemaOf } from '../plan/nodes.js';
import { rowsOf, sizeOf } from '../spool/spool.js';
import { Pipeline } from './pipeline.js';

/** Every task builds its own table of a shared side, so beyond this partitioning costs less. */
const MOST_BROADCAST_BYTES = 128 << 20;

const BYTES_OF_TEXT = 24;

/** A side's size by the optimizer's guess, or by the rows that an earlier stage left if that is less. */
function likelyBytes(plan: Plan, pipeline: Pipeline): number {
  const rowBytes = pipeline.types.reduce(
    (sum, type) => sum + widthOf(type) + (type.kind === 'string' ? BYTES_OF_TEXT : 0),
    1,
  );
  const readsFiles = pipeline.parts.feeds.some((feed) => feed.source.kind === 'plugin');
  return Math.min(estimate(plan).rows * rowBytes, readsFiles ? Infinity : pipeline.bytes);
}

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
  const small: Side =
    likelyBytes(node.left, left) < likelyBytes(node.right, right) ? 'left' : 'right';
  const large = otherSide(small);
  const stored = await sides[small].exchange(join[small].keys, partitions);
  const limit = Math.min(query.pool.setup.workerMemory / 4, MOST_BROADCAST_BYTES);
  const isSmall = tableBytes(sizeOf(stored.spools), rowsOf(stored.spools)) <= limit;
  // A side's lone rows are known only once it has met every row, which no single task sees.
  if (isSmall && !loneRows(how, small)) {
    const { description, owners } = sides[large].parts;
    return sides[large]
      .through({ kind: 'joinBroadcast', join, buildSide: small, spools: stored.spools }, schema)
      .with({ description: `${description}, join`, owners: [...owners, ...stored.owners] });
  }

  // Its keys can still keep the rows that will match nothing out of the exchange.
  const isFiltered = isSmall && keys.length > 0 && loneRows(how, large) !== 'unmatched';
  const filtered = (): Pipeline => {
    const { schema: own } = join[large];
    const semi = {
      ...join,
      how: 'semi',
      left: join[large],
      right: join[small],
      condition: undefined,
      output: [...own.keys()],
    } as const;
    return sides[large].through(
      { kind: 'joinBroadcast', join: semi, buildSide: 'right', spools: stored.spools },
      own,
    );
  };
  const other = await (isFiltered ? filtered() : sides[large]).exchange(
    join[large].keys,
    partitions,
  );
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
