// Usage: node polars-dimensions.js OUTPUT INPUT TABLES
import { mkdirSync } from 'node:fs';
import pl from 'nodejs-polars';

const [output, input, tables] = process.argv.slice(2);

// Polars decodes a whole struct to get at one field, so one read serves all the tables.
const fields = pl.scanParquet(input).unnest(['data', 'metadata']).collectSync();
const spelling = new Map(fields.columns.map((name) => [name.toLowerCase(), name]));

for (const { folder, columns } of JSON.parse(tables)) {
  mkdirSync(`${output}/${folder}`, { recursive: true });
  fields
    .select(...columns.map(({ field, as }) => pl.col(spelling.get(field.toLowerCase())).alias(as)))
    .writeParquet(`${output}/${folder}/part.parquet`, { compression: 'snappy' });
}
