// Each verb, applied at random to a frame and to the SQL that means the same.
import * as heddle from '../../../src/api.js';
import { toJs } from '../../../src/engine/frame/js-values.js';
import { typeSpecOf } from '../../../src/engine/frame/type-spec.js';
import { isNested, isNumeric } from '../../../src/engine/plan/types.js';
import { sqlValue } from '../../support/duckdb.js';
import { randomTable, samplesOf } from './tables.js';

const { col, lit } = heddle;
const COMPARISONS = {
  eq: '=',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
  eqNullSafe: 'is not distinct from',
};

const namesOf = (columns) => columns.map(({ name }) => name);
// DuckDB orders the nulls inside nested values last, and Spark first.
const ordered = (columns) => columns.filter(({ type }) => !isNested(type));
const numeric = (columns) => columns.filter(({ type }) => isNumeric(type));
const named = (items) => Object.fromEntries(items.map(({ name, expr }) => [name, expr]));
const listed = (items) => items.map(({ name, sql }) => `${sql} as "${name}"`);

function constant(dice, type) {
  const value = dice.pick(samplesOf(type) ?? [null]);
  return { expr: lit(toJs(type)(value)).cast(typeSpecOf(type)), sql: sqlValue(value, type) };
}

function condition(dice, columns, depth = 1) {
  if (depth > 0 && dice.chance(0.35)) {
    const [left, right] = [0, 1].map(() => condition(dice, columns, depth - 1));
    const joiner = dice.pick(['and', 'or']);
    return { expr: left.expr[joiner](right.expr), sql: `(${left.sql} ${joiner} ${right.sql})` };
  }
  const { name, type } = dice.pick(columns);
  if (isNested(type) || dice.chance(0.2))
    return { expr: col(name).isNotNull(), sql: `("${name}" is not null)` };
  const method = dice.pick(Object.keys(COMPARISONS));
  const other = constant(dice, type);
  return {
    expr: col(name)[method](other.expr),
    sql: `("${name}" ${COMPARISONS[method]} ${other.sql})`,
  };
}

function value(dice, columns) {
  const { name, type } = dice.pick(columns);
  const plain = { expr: col(name), sql: `"${name}"` };
  if (dice.chance(0.4)) return plain;
  if (type.kind === 'struct') {
    const field = dice.pick(type.fields).name;
    return { expr: col(name).field(field), sql: `"${name}"."${field}"` };
  }
  if (type.kind === 'date' || type.kind === 'timestamp') {
    const part = dice.pick(['year', 'month']);
    return { expr: col(name)[part](), sql: `${part}("${name}")::integer` };
  }
  const when = condition(dice, columns, 0);
  if (dice.chance(0.3)) return when;
  return {
    expr: heddle.when(when.expr, plain.expr).otherwise(null),
    sql: `(case when ${when.sql} then "${name}" end)`,
  };
}

function order(dice, columns) {
  const keys = columns.map(({ name }) => {
    const direction = dice.pick(['asc', 'desc']);
    const nulls = dice.pick(['first', 'last']);
    return { expr: col(name)[direction]({ nulls }), sql: `"${name}" ${direction} nulls ${nulls}` };
  });
  return {
    expr: keys.map((key) => key.expr),
    sql: keys.length > 0 ? `order by ${keys.map((key) => key.sql)}` : '',
  };
}

/** Columns that leave no two different rows tied, or undefined if there are none. */
function tieless(dice, { columns, unique }) {
  const key = columns.find(({ name }) => name === unique);
  if (key)
    return [
      ...dice.some(
        ordered(columns).filter((each) => each !== key),
        0,
        2,
      ),
      key,
    ];
  return ordered(columns).length === columns.length ? dice.some(columns, 99, 99) : undefined;
}

/** An aggregate. `inexact` ones may differ in their last bits, so nothing is built on them. */
function aggregate(dice, columns, overWindow = false) {
  const any = dice.pick(columns);
  const scalar = dice.pick(ordered(columns));
  const number = dice.pick(numeric(columns));
  // DuckDB refuses the spread of infinities, and takes quantiles of them differently.
  const finite = dice.pick(
    numeric(columns).filter(({ type }) => /^int(8|16)$|^float32$/.test(type.kind)),
  );
  const of = (ours, theirs, { name }, more = {}) => ({
    expr: heddle[ours](col(name)),
    call: `${theirs}("${name}")`,
    ...more,
  });
  const distinct = (each) => ({
    ...each,
    expr: each.expr.distinct(),
    call: each.call.replace('(', '(distinct '),
  });
  const fraction = dice.pick([0, 0.25, 0.5, 0.9, 1]);
  const choices = [
    { expr: heddle.count(), call: 'count(*)' },
    of('count', 'count', any),
    scalar && of('min', 'min', scalar),
    scalar && of('max', 'max', scalar),
    scalar &&
      of('collectList', 'list', scalar, {
        wrap: (sql) => `list_sort(list_filter(coalesce(${sql}, []), lambda x: x is not null))`,
      }),
    number && of('sum', 'sum', number),
    number &&
      number.type.kind !== 'decimal' &&
      number.type.kind !== 'int64' &&
      of('avg', 'avg', number, { inexact: true }),
    finite && of('stddev', 'stddev_samp', finite, { inexact: true }),
    finite && of('variancePop', 'var_pop', finite, { inexact: true }),
    !overWindow && distinct(of('count', 'count', any)),
    !overWindow && number && distinct(of('sum', 'sum', number)),
    !overWindow &&
      finite && {
        expr: heddle.quantile(col(finite.name), fraction),
        call: `quantile_cont("${finite.name}"::double, ${fraction})`,
        inexact: true,
      },
  ];
  const chosen = { wrap: (sql) => sql, ...dice.pick(choices.filter(Boolean)) };
  if (dice.chance(0.7)) return chosen;
  const where = condition(dice, columns, 0);
  return {
    ...chosen,
    expr: chosen.expr.where(where.expr),
    call: `${chosen.call} filter (where ${where.sql})`,
  };
}

function frameOf(dice, unit) {
  const [low, high] = [0, 1]
    .map(() => dice.pick([-40, -3, -1, 0, 0, 1, 2, 40]))
    .sort((a, b) => a - b);
  const bounds = [dice.chance(0.3) ? null : low, dice.chance(0.3) ? null : high];
  const words = bounds.map((bound, index) => {
    if (bound === null) return `unbounded ${index === 0 ? 'preceding' : 'following'}`;
    return bound === 0
      ? 'current row'
      : `${Math.abs(bound)} ${bound < 0 ? 'preceding' : 'following'}`;
  });
  return { window: { [unit]: bounds }, sql: `${unit} between ${words[0]} and ${words[1]}` };
}

function windowColumn(dice, state, partition) {
  const { columns } = state;
  const total = tieless(dice, state);
  const loose = dice.some(ordered(columns), 1, 2);
  const rangeKey = dice.pick(
    columns.filter(
      ({ type }) => type.kind === 'int16' || type.kind === 'float32' || type.precision === 30,
    ),
  );
  const { name } = dice.pick(columns);
  const offset = dice.pick([0, 1, 2, 30]);
  const ignoreNulls = dice.chance(0.5);
  const plain = (ours, theirs, keys, more) =>
    keys?.length > 0 && { expr: ours, call: theirs, keys, ...more };
  const edge = (ours) => heddle[ours](col(name), { ignoreNulls });
  const chosen = dice.pick(
    [
      plain(heddle.rank(), 'rank()', loose),
      plain(heddle.denseRank(), 'dense_rank()', loose),
      plain(heddle.percentRank(), 'percent_rank()', loose),
      plain(heddle.cumeDist(), 'cume_dist()', loose),
      plain(heddle.rowNumber(), 'row_number()', total),
      plain(heddle.ntile(offset + 1), `ntile(${offset + 1})`, total),
      ...['lag', 'lead'].map((way) =>
        plain(heddle[way](col(name), offset), `${way}("${name}", ${offset})`, total),
      ),
      ...['first', 'last'].map((end) =>
        plain(edge(end), `${end}_value("${name}"${ignoreNulls ? ' ignore nulls' : ''})`, total, {
          frame: frameOf(dice, 'rows'),
        }),
      ),
      { ...aggregate(dice, columns, true), keys: [] },
      { ...aggregate(dice, columns, true), keys: loose },
      total && { ...aggregate(dice, columns, true), keys: total, frame: frameOf(dice, 'rows') },
      total && { ...aggregate(dice, columns, true), keys: total, frame: frameOf(dice, 'rows') },
      rangeKey && {
        ...aggregate(dice, columns, true),
        keys: [rangeKey],
        frame: frameOf(dice, 'range'),
      },
    ].filter(Boolean),
  );
  const by = order(dice, chosen.keys);
  const partitionSql =
    partition.length > 0 ? `partition by ${partition.map((key) => `"${key}"`)}` : '';
  const sql = `${chosen.call} over (${partitionSql} ${by.sql} ${chosen.frame?.sql ?? ''})`;
  return {
    name: dice.name(),
    expr: chosen.expr.over({
      partitionBy: partition.map(col),
      orderBy: by.expr,
      ...chosen.frame?.window,
    }),
    sql: chosen.wrap?.(sql) ?? sql,
    inexact: chosen.inexact,
  };
}

const quoted = (names) => names.map((name) => `"${name}"`);

/** Each takes the plan so far, and returns what changes, or undefined if it does not apply. */
export const VERBS = {
  filter(dice, { frame, sql, columns, unique }) {
    const where = condition(dice, columns);
    return {
      frame: frame.filter(() => where.expr),
      sql: `from (${sql}) where ${where.sql}`,
      unique,
    };
  },
  withColumns(dice, { frame, sql, columns, unique }) {
    const added = [{ name: dice.name(), ...value(dice, columns) }];
    return {
      frame: frame.withColumns(() => named(added)),
      sql: `select *, ${listed(added)} from (${sql})`,
      unique,
    };
  },
  select(dice, { frame, sql, columns, unique }) {
    const names = namesOf(dice.some(columns, 1, 4));
    return { frame: frame.select(...names), sql: `select ${quoted(names)} from (${sql})`, unique };
  },
  dropAndRename(dice, { frame, sql, columns, unique }) {
    const [dropped, renamed] = namesOf(dice.some(columns, 2, 2));
    if (!renamed) return undefined;
    const name = dice.name();
    const changed = frame.drop(dropped).rename({ [renamed]: name });
    return {
      frame: changed,
      sql: `select * exclude ("${dropped}") rename ("${renamed}" as ${name}) from (${sql})`,
      unique,
    };
  },
  distinct: (_, { frame, sql, unique }) => ({
    frame: frame.distinct(),
    sql: `select distinct * from (${sql})`,
    unique,
  }),
  nulls(dice, { frame, sql, columns }) {
    const [filled, required] = [dice.pick(ordered(columns)), dice.pick(columns)];
    if (!filled) return undefined;
    const fill = constant(dice, filled.type);
    return {
      frame: frame.dropNulls(required.name).fillNulls({ [filled.name]: fill.expr }),
      sql: `select * replace (coalesce("${filled.name}", ${fill.sql}) as "${filled.name}") from (${sql}) t where t."${required.name}" is not null`,
    };
  },
  group(dice, { frame, sql, columns }) {
    const keys = dice
      .some(columns, 0, 3)
      .map(() => ({ name: dice.name(), ...value(dice, columns) }));
    const results = dice.some([0, 1, 2, 3], 1, 4).map(() => {
      const { expr, call, wrap, inexact } = aggregate(dice, columns);
      return { name: dice.name(), expr, sql: wrap(call), inexact };
    });
    const groups = keys.length > 0 ? `group by ${keys.map((_, index) => index + 1)}` : '';
    return {
      frame: frame.groupBy(() => named(keys)).agg(() => named(results)),
      sql: `select ${listed([...keys, ...results])} from (${sql}) ${groups}`,
      isLast: results.some((result) => result.inexact),
    };
  },
  extremeBy(dice, { frame, sql, columns, unique }) {
    if (!namesOf(columns).includes(unique)) return undefined;
    const [key, picked] = namesOf([dice.pick(columns), dice.pick(columns)]);
    const [end, name] = [dice.pick(['min', 'max']), dice.name()];
    return {
      frame: frame.groupBy(key).agg((c) => ({ [name]: heddle[`${end}By`](c[picked], c[unique]) })),
      sql: `select "${key}", arg_${end}_null("${picked}", "${unique}") as ${name} from (${sql}) group by 1`,
    };
  },
  pivot(dice, { frame, sql, columns }) {
    const by = columns.find(({ type }) => type.kind === 'int32' || type.kind === 'int16');
    const key = dice.pick(columns).name;
    if (!by) return undefined;
    const counts = [1, 2, null].map(
      (each) => `count(*) filter (where "${by.name}" is not distinct from ${each})`,
    );
    const [one, two, none] = [0, 1, 2].map(() => dice.name());
    return {
      frame: frame
        .groupBy(key)
        .pivot(by.name, [1, 2, null], () => ({ n: heddle.count() }))
        .rename({ 1: one, 2: two, null: none }),
      sql: `select "${key}", ${counts[0]} as ${one}, ${counts[1]} as ${two}, ${counts[2]} as ${none} from (${sql}) group by 1`,
    };
  },
  window(dice, state) {
    const partition = namesOf(dice.some(state.columns, 0, 2));
    const added = dice.some([0, 1, 2], 1, 3).map(() => windowColumn(dice, state, partition));
    return {
      frame: state.frame.withColumns(() => named(added)),
      sql: `select *, ${listed(added)} from (${state.sql})`,
      unique: state.unique,
      isLast: added.some((column) => column.inexact),
    };
  },
  latestPerKey(dice, state) {
    const by = tieless(dice, state);
    const key = dice.pick(state.columns).name;
    if (!by) return undefined;
    const newest = namesOf(by).map((name) => `"${name}" desc nulls last`);
    return {
      frame: state.frame.latestPerKey(key, namesOf(by)),
      sql: `from (${state.sql}) qualify row_number() over (partition by "${key}" order by ${newest}) = 1`,
      unique: state.unique,
    };
  },
  sort(dice, state) {
    const keys = tieless(dice, state);
    if (!keys) return undefined;
    const by = order(dice, keys);
    const sorted = {
      frame: state.frame.sort(() => by.expr),
      sql: `from (${state.sql}) ${by.sql}`,
      unique: state.unique,
      isSorted: true,
    };
    if (dice.chance(0.5)) return sorted;
    const [count, offset] = [dice.pick([0, 1, 7, 60, 1000]), dice.pick([0, 0, 3])];
    return {
      ...sorted,
      frame: sorted.frame.limit(count, { offset }),
      sql: `${sorted.sql} limit ${count} offset ${offset}`,
    };
  },
  explode(dice, { frame, sql, columns }) {
    const list = dice.pick(
      columns.filter(({ type }) => type.kind === 'list' || type.kind === 'map'),
    );
    if (!list) return undefined;
    const [keepEmpty, position] = [dice.chance(0.5), dice.name()];
    const items = list.type.kind === 'map' ? `map_entries(t."${list.name}")` : `t."${list.name}"`;
    const padded = (values) =>
      keepEmpty ? `case when len(${items}) > 0 then ${values} else [null] end` : values;
    return {
      frame: frame.explode(list.name, { keepEmpty, position }),
      sql: `select * replace (unnest(${padded(items)}) as "${list.name}"), unnest(${padded(`range(len(${items}))`)})::integer as ${position} from (${sql}) t`,
    };
  },
  async union(dice, { frame, sql, columns }, engine) {
    const other = await randomTable(dice, engine, { like: dice.some(columns, 1, 9), mostRows: 40 });
    return {
      frame: frame.unionByName(other.frame, { allowMissingColumns: true }),
      sql: `(${sql}) union all by name (${other.sql})`,
    };
  },
  async join(dice, { frame, sql, columns }, engine) {
    const keys = dice.some(
      columns.filter(({ type }) => samplesOf(type) && type.kind !== 'map'),
      0,
      2,
    );
    const other = await randomTable(dice, engine, {
      like: keys,
      mostRows: keys.length > 0 ? dice.pick([12, 60]) : 6,
    });
    if (keys.length === 0 && dice.chance(0.4)) {
      return { frame: frame.crossJoin(other.frame), sql: `from (${sql}) l, (${other.sql}) r` };
    }
    const how = dice.pick(['inner', 'left', 'right', 'full', 'semi', 'anti']);
    const mine = dice.pick(numeric(columns).filter(({ type }) => type.kind.startsWith('int')));
    const extra = (keys.length === 0 || dice.chance(0.4)) && {
      expr: (l, r) => r[other.unique].gt(mine ? l[mine.name] : 2),
      sql: `r.${other.unique} > ${mine ? `l."${mine.name}"` : 2}`,
    };
    const on = [
      ...namesOf(keys).map((key) => `l."${key}" = r."${key}"`),
      ...(extra ? [extra.sql] : []),
    ].join(' and ');
    const options =
      keys.length > 0
        ? { on: namesOf(keys), ...(extra && { where: extra.expr }) }
        : { on: extra.expr };
    const merged = namesOf(keys).map((key) => `coalesce(l."${key}", r."${key}") as "${key}"`);
    const both =
      keys.length > 0 ? `l.* replace (${merged}), r.* exclude (${quoted(namesOf(keys))})` : '*';
    return {
      frame: frame.join(other.frame, { ...options, how }),
      sql: `select ${how === 'semi' || how === 'anti' ? 'l.*' : both} from (${sql}) l ${how} join (${other.sql}) r on ${on}`,
    };
  },
  persist: (dice, { frame, sql, unique }) => ({
    frame: frame.persist(dice.pick(['memory', 'memory-and-disk', 'disk'])),
    sql,
    unique,
  }),
  async throughParquet(_, { frame, sql, unique }, engine, folder) {
    await frame.writeParquet(folder, { rowGroupRows: 20 });
    return { frame: engine.readParquet(folder), sql, unique };
  },
};
