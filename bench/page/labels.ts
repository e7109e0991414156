const ENGINES: Readonly<Record<string, string>> = {
  heddle: 'Heddle',
  duckdb: 'DuckDB',
  polars: 'Polars',
  spark: 'Spark',
  'spark-warm': 'Spark, warm',
  'empty-pool': 'Empty pool',
};

/** A contender's name as the page and the chart spell it. */
export function labelOf(contender: string): string {
  return contender.replace(/^[\w-]+/, (engine) => ENGINES[engine] ?? engine);
}
