/** A file or object, as a listing found it. */
export interface FileInfo {
  /** A local path, or a `gs://` or `s3://` address. */
  readonly path: string;
  readonly size: number;
  /** Changes whenever the contents do. Reads fail rather than mix two versions. */
  readonly version: string;
}

/** All that a format needs in order to read a file, wherever it is. */
export interface ReadableFile {
  readonly path: string;
  readonly size: number;
  /** Fills `target` from `position`. The range must lie within the file. */
  read(target: Uint8Array, position: number): Promise<void>;
}

/** A file being written from start to end. */
export interface WritableFile {
  /** The bytes may be reused once this settles. */
  write(bytes: Uint8Array): Promise<void>;
  /** Completes the file, and settles once it is durable. */
  close(): Promise<void>;
  /** Gives up, freeing what was held. It never fails, and does nothing after `close`. */
  abort(): Promise<void>;
}
