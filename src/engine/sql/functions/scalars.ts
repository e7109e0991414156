// Spark's scalar functions, in terms of the engine's.
import type { CallSite } from '../../functions/definition.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { BOOLEAN, type DataType, NULL, decimalType } from '../../plan/types.js';
import { parseTypeText, simpleType } from '../bind/type-names.js';
import { TIME_FUNCTIONS } from './times.js';
import { type Translations, alike, composed, float, int, text } from './translation.js';

function castingTo(to: DataType): (site: CallSite) => Expression {
  return (site) => site.resolve('cast', site.expect(1), { to });
}

const CASTS: Translations = {
  ...Object.fromEntries(
    [
      'boolean',
      'tinyint',
      'smallint',
      'int',
      'bigint',
      'float',
      'double',
      'string',
      'binary',
      'date',
    ].map((name) => [name, castingTo(simpleType(name)!)]),
  ),
  decimal: castingTo(decimalType(10, 0)),
  timestamp: castingTo({ kind: 'timestamp' }),
};

const CONDITIONS: Translations = {
  ...alike('coalesce greatest least nanvl raise_error'),
  if: composed([3], (call, ...args) => call('case', ...args)),
  nvl: composed([2], (call, ...args) => call('coalesce', ...args)),
  ifnull: composed([2], (call, ...args) => call('coalesce', ...args)),
  nvl2: composed([3], (call, value, ...results) =>
    call('case', call('isNotNull', value), ...results),
  ),
  nullif: 'nullIf',
  nullifzero: composed([1], (call, value) => call('nullIf', value, int(0))),
  zeroifnull: composed([1], (call, value) => call('coalesce', value, int(0))),
  isnull: 'isNull',
  isnotnull: 'isNotNull',
  isnan: 'isNaN',
  equal_null: 'eqNullSafe',
};

const NUMBERS: Translations = {
  ...alike(`abs sign round floor ceil pmod try_divide pow sqrt cbrt exp expm1 ln log2 log10 log1p
    sin cos tan asin acos atan atan2 sinh cosh tanh degrees radians hypot`),
  ceiling: 'ceil',
  bround: 'roundHalfEven',
  power: 'pow',
  signum: 'sign',
  mod: 'remainder',
  negative: 'negate',
  pi: composed([0], () => float(Math.PI)),
  e: composed([0], () => float(Math.E)),
  log: composed([1, 2], (call, first, value?: Expression) =>
    value ? call('tryDivide', call('ln', value), call('ln', first)) : call('ln', first),
  ),
};

/** Spark takes the characters to remove first, if they are given. */
function trimming(name: string): (site: CallSite) => Expression {
  return composed([1, 2], (call, ...args) => call(name, ...args.reverse()));
}

const LOCATE = composed([2, 3], (call, sought, within, start?: Expression) => {
  if (!start) return call('instr', within, sought);
  const found = call('instr', call('substring', within, start), sought);
  const isAbsent = call(
    'or',
    call('lt', call('coalesce', start, int(0)), int(1)),
    call('eq', found, int(0)),
  );
  return call('case', isAbsent, int(0), call('add', found, call('subtract', start, int(1))));
});

const STRINGS: Translations = {
  ...alike(`length upper lower initcap reverse repeat lpad rpad substring left right concat concat_ws
    contains instr translate split_part split like ilike rlike regexp_extract regexp_extract_all
    regexp_replace hex unhex base64 unbase64 md5 sha1`),
  len: 'length',
  char_length: 'length',
  character_length: 'length',
  octet_length: 'byteLength',
  ucase: 'upper',
  lcase: 'lower',
  substr: 'substring',
  startswith: 'startsWith',
  endswith: 'endsWith',
  regexp: 'rlike',
  regexp_like: 'rlike',
  sha: 'sha1',
  btrim: 'trim',
  trim: trimming('trim'),
  ltrim: trimming('ltrim'),
  rtrim: trimming('rtrim'),
  locate: LOCATE,
  position: LOCATE,
  bit_length: composed([1], (call, value) => call('multiply', call('byteLength', value), int(8))),
  space: composed([1], (call, count) => call('repeat', text(' '), count)),
  replace: composed([2, 3], (call, value, sought, by = text('')) =>
    call('replace', value, sought, by),
  ),
  sha2(site) {
    const [value, bits] = site.expect(2);
    if (![0, 256].includes(Number(site.constant(bits, 'length'))))
      throw site.invalid('has only the length 256');
    return site.resolve('sha256', [value]);
  },
};

/** The arguments at even places, and those at odd ones. */
function pairsOf(site: CallSite): [Expression[], Expression[]] {
  if (site.args.length % 2 !== 0) throw site.invalid('takes pairs of arguments');
  return [
    site.args.filter((_, index) => index % 2 === 0),
    site.args.filter((_, index) => index % 2 === 1),
  ];
}

function itemOrValue(forList: string): (site: CallSite) => Expression {
  return composed([2], (call, from, key) =>
    call(from.type.kind === 'map' ? 'get' : forList, from, key),
  );
}

const COLLECTIONS: Translations = {
  ...alike('size get sequence map_keys map_values map_entries'),
  array: (site) =>
    site.args.length > 0
      ? site.resolve('list', site.args)
      : literal([], { kind: 'list', item: NULL }),
  cardinality: 'size',
  array_size: 'size',
  element_at: itemOrValue('elementAt'),
  try_element_at: itemOrValue('tryElementAt'),
  array_contains: 'listContains',
  array_position: 'listPosition',
  array_distinct: 'listDistinct',
  array_compact: 'listCompact',
  array_union: 'listUnion',
  array_intersect: 'listIntersect',
  array_except: 'listExcept',
  array_min: 'listMin',
  array_max: 'listMax',
  array_join: 'listJoin',
  array_append: composed([2], (call, list, item) => call('concat', list, call('list', item))),
  array_prepend: composed([2], (call, list, item) => call('concat', call('list', item), list)),
  slice: 'listSlice',
  flatten: 'listFlatten',
  sort_array: composed([1, 2], (call, list, ascending = literal(true, BOOLEAN)) =>
    call('listSort', list, ascending),
  ),
  map: (site) =>
    site.resolve(
      'mapFromLists',
      pairsOf(site).map((items) => site.resolve('list', items)),
    ),
  map_from_arrays: 'mapFromLists',
  map_contains_key: 'containsKey',
  named_struct(site) {
    const [names, values] = pairsOf(site);
    return site.resolve('struct', values, {
      names: names.map((name) => site.constantText(name, 'field name')),
    });
  },
};

const JSON_TEXT: Translations = {
  get_json_object(site) {
    const [json, path] = site.expect(2);
    return site.resolve('jsonExtract', [json], { path: site.constantText(path, 'path') });
  },
  from_json(site) {
    const [json, schema] = site.expect(2);
    return site.resolve('tryFromJson', [json], {
      type: parseTypeText(site.constantText(schema, 'schema')),
    });
  },
  to_json: (site) => site.resolve('toJson', site.expect(1), { omitNulls: true }),
};

export const SCALAR_FUNCTIONS: Translations = {
  ...CASTS,
  ...CONDITIONS,
  ...NUMBERS,
  ...STRINGS,
  ...TIME_FUNCTIONS,
  ...COLLECTIONS,
  ...JSON_TEXT,
};
