// Paths as the cluster spells them.
import { absolutePath, schemeOf } from '../storage/paths.js';

/** Whether only the cluster can reach a path, such as `hdfs://…`, `abfss://…` or `s3a://…`. */
export function isClusterPath(path: string): boolean {
  return ![undefined, 'file', 'gs', 's3', 'bq'].includes(schemeOf(path));
}

/** A path with no scheme would be one in the cluster's default file system. */
export function pathOnCluster(path: string): string {
  return schemeOf(path) ? path.replace(/^s3:/i, 's3a:') : `file://${absolutePath(path)}`;
}

/** A pattern that matches only this path. */
export function escapeGlob(path: string): string {
  return path.replace(/[\\*?[\]{}]/g, '\\$&');
}

/** What is left of a path without its scheme and host, which Spark may fill in or respell. */
export function withoutAuthority(path: string): string {
  return path.replace(/^[\w+.-]+:(\/\/[^/]*)?/, '');
}
