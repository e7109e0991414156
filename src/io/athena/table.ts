// What a catalog needs to know of a folder of Parquet files.
import { QueryError } from '../../engine/errors.js';
import { recipeOf } from '../../engine/frame/data-frame.js';
import { namesOf } from '../../engine/plan/names.js';
import { schemaOf } from '../../engine/plan/nodes.js';
import { type DataType, INT32, type Schema } from '../../engine/plan/types.js';
import type { Engine } from '../engine.js';
import { absolutePath, pathBelow } from '../storage/paths.js';
import { type FoundFile, type FoundInput, findInputs } from '../table/read/find-files.js';

export interface TableName {
  readonly database?: string | undefined;
  readonly table: string;
}

export interface CatalogTable {
  /** Every location ends with a slash. */
  readonly location: string;
  readonly columns: Schema;
  readonly partitionKeys: Schema;
  readonly partitions: readonly { readonly values: readonly string[]; readonly location: string }[];
}

const NULL_VALUE = '__HIVE_DEFAULT_PARTITION__';

/** `location` is where the catalog will find the files, if they are to be copied from `path`. */
export function describeTable(
  engine: Engine,
  path: string,
  location?: string,
): Promise<CatalogTable> {
  const recipe = recipeOf(engine.readParquet(path));
  return recipe.runtime.scheduler.act({}, async (query) => {
    const schema = schemaOf(await recipe.plan(query)).map(({ name, type }) => ({
      name,
      type: readable(type),
    }));
    const [{ kind, files, path: root }] = (await findInputs([path], query)) as [FoundInput];
    if (kind !== 'folder') throw misfit(`A table is a whole folder, and ${path} is a ${kind}.`);
    const folded = namesOf(schema).map((name) => name.toLowerCase());
    const twin = folded.find((name, index) => folded.indexOf(name) !== index);
    if (twin !== undefined)
      throw misfit(`A catalog ignores case, so ${path} has two columns "${twin}". Rename one.`);

    const base = `${(location ?? absolutePath(root)).replace(/\/+$/, '')}/`;
    const keys = namesOf(files[0]!.partitions);
    const partitionKeys = keys.map((key) => schema[folded.indexOf(key.toLowerCase())]!);
    const folders = new Map(files.map((file) => [partitionFolderOf(file, root, keys), file]));
    return {
      location: base,
      columns: schema.filter((field) => !partitionKeys.includes(field)),
      partitionKeys,
      partitions: [...(keys.length > 0 ? folders : [])].map(([folder, { partitions }]) => ({
        values: partitions.map(({ text }) => text ?? NULL_VALUE),
        location: `${base}${folder}/`,
      })),
    };
  });
}

function partitionFolderOf(
  { listedAs, partitions }: FoundFile,
  root: string,
  keys: readonly string[],
): string {
  const folders = pathBelow(root, listedAs).split('/').slice(0, keys.length);
  const isLaidOut =
    namesOf(partitions).join('/') === keys.join('/') && folders.every((name) => name.includes('='));
  if (isLaidOut) return folders.join('/');
  throw misfit(
    `Every file of a table must lie under the same partition columns (${keys.join(', ') || 'none'}), and ${listedAs} does not.`,
  );
}

/** A catalog has no type for a column of nothing but nulls, which Parquet stores as an int32. */
function readable(type: DataType): DataType {
  switch (type.kind) {
    case 'null':
      return INT32;
    case 'list':
      return { ...type, item: readable(type.item) };
    case 'map':
      return { ...type, value: readable(type.value) };
    case 'struct':
      return {
        ...type,
        fields: type.fields.map((field) => ({ ...field, type: readable(field.type) })),
      };
    default:
      return type;
  }
}

function misfit(message: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', message);
}
