// Column names as BigQuery allows them, which with its "flexible" names includes spaces and Korean.
import { QueryError } from '../../../engine/errors.js';
import { type DataType, type Schema, childTypes } from '../../../engine/plan/types.js';

const LONGEST_NAME = 300;
const RESERVED =
  /^(_TABLE_|_FILE_|_PARTITION|_ROW_TIMESTAMP|__ROOT__|_COLIDENTIFIER|_CHANGE_(TYPE|SEQUENCE_NUMBER|TIMESTAMP))/i;
/** What flexible column names may hold. */
const FORBIDDEN = /[^\p{L}\p{N}\p{M}\p{Pc}\p{Pd} &%=+:'<>#|]/gu;

/** Each forbidden character becomes an underscore. An empty or reserved name gets `c` before it. */
export function allowedName(name: string): string {
  const spelt = name.replace(FORBIDDEN, '_');
  const unreserved = spelt === '' || RESERVED.test(spelt) ? `c${spelt}` : spelt;
  return [...unreserved].slice(0, LONGEST_NAME).join('');
}

/** BigQuery tells names apart without regard to case. */
export function namedAs<Named extends { readonly name: string }>(
  fields: readonly Named[] | undefined,
  name: string,
): Named | undefined {
  const wanted = allowedName(name).toLowerCase();
  return fields?.find((field) => allowedName(field.name).toLowerCase() === wanted);
}

/** The new name of each column and field that needs one, by its path. Collisions are refused. */
export function renamings(schema: Schema, above: string = ''): [path: string, name: string][] {
  const seen = new Map<string, string>();
  return schema.flatMap(({ name, type }) => {
    const [path, allowed] = [above + name, allowedName(name)];
    const other = seen.get(allowed.toLowerCase());
    if (other !== undefined) {
      const message = `The columns "${other}" and "${path}" would both be "${allowed}" in BigQuery, which ignores case. Rename one.`;
      throw new QueryError('DUPLICATE_COLUMN', message, { column: path });
    }
    seen.set(allowed.toLowerCase(), path);
    const own: [string, string][] = allowed === name ? [] : [[path, allowed]];
    return [...own, ...renamings(fieldsWithin(type), `${path}.`)];
  });
}

function fieldsWithin(type: DataType): Schema {
  return type.kind === 'struct' ? type.fields : childTypes(type).flatMap(fieldsWithin);
}
