// One interface for the local disk, GCS and S3. Paths are whole addresses with `/` between names.
// A folder is only the common start of some paths: writing a file makes the folders above it.

/** A file or object, as a listing found it. */
export interface FileInfo {
  /** A local path, or a `gs://` or `s3://` address. */
  readonly path: string;
  readonly size: number;
  /** Changes whenever the contents do. Reads fail rather than mix two versions. */
  readonly version: string;
}

export interface StoredFile extends FileInfo {
  /** Milliseconds since 1970, by the store's clock. */
  readonly modified: number;
}

export interface ByteRange {
  readonly position: number;
  readonly length: number;
}

/** All that a format needs in order to read a file, wherever it is. */
export interface ReadableFile {
  readonly path: string;
  readonly size: number;
  /** Fills `target` from `position`. The range must lie within the file. */
  read(target: Uint8Array, position: number): Promise<void>;
  /**
   * Announces the ranges that will be read next. A remote file fetches them side by side, joining
   * those that lie close, in place of one request for each `read`.
   */
  prefetch?(ranges: readonly ByteRange[]): void;
}

/** One version of a file. Reads fail with `INPUT_CHANGED` once that version is gone. */
export interface OpenFile extends ReadableFile {
  /** It never fails. */
  close(): Promise<void>;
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

export interface ListOptions {
  /** Leaves out a file, or a folder with all that is in it, by its path below the listed folder. */
  readonly skip?: (relativePath: string, isFolder: boolean) => boolean;
  /** Lists only the files directly in the folder. */
  readonly shallow?: boolean;
  /** Lists only the files and folders whose path below the listed folder starts so. */
  readonly namePrefix?: string;
  readonly signal?: AbortSignal;
}

export interface OpenOptions {
  /** Hears of all bytes that are taken from the store. */
  readonly onRead?: (bytes: number) => void;
  readonly signal?: AbortSignal;
}

export interface SmallFile {
  readonly bytes: Uint8Array;
  readonly version: string;
}

export interface Transfer {
  readonly from: string;
  readonly to: string;
}

/** Every method fails with one of Heddle's errors, after retrying what may be retried. */
export interface Store {
  /** True for an object store: requests are slow, and a move is a copy and then a delete. */
  readonly isRemote: boolean;

  /** The files in a folder at any depth, in order of path. A missing folder has none. */
  list(folder: string, options?: ListOptions): Promise<StoredFile[]>;
  /** Gives `undefined` if there is nothing at the path, or a folder. */
  stat(path: string, signal?: AbortSignal): Promise<StoredFile | undefined>;
  /** Does no I/O until the first read. */
  open(file: FileInfo, options?: OpenOptions): OpenFile;
  /** The whole of a file as it is now, or `undefined` if there is none. */
  readSmall(path: string): Promise<SmallFile | undefined>;

  /** Starts a file, replacing any other. On the local disk, others can see it half written. */
  create(path: string): Promise<WritableFile>;
  /** Writes a whole file atomically and durably, replacing any other. */
  writeSmall(path: string, bytes: Uint8Array): Promise<void>;
  /**
   * As `writeSmall`, but only if nothing is there: of several callers, one gets `true`. A caller
   * whose reply was lost recognises its own file by the bytes, so make them unique.
   */
  createSmall(path: string, bytes: Uint8Array): Promise<boolean>;
  /** As `createSmall`, but only if the file is still at `version`. The local disk cannot. */
  swapSmall?(path: string, bytes: Uint8Array, version: string): Promise<boolean>;

  /**
   * Moves files within the store, in any order and durably, replacing their targets. A target
   * appears whole or not at all. A move that was made before, so that only its target exists, counts
   * as done; if neither exists the error is `INPUT_NOT_FOUND`.
   */
  move(transfers: readonly Transfer[]): Promise<void>;
  /** Removes files durably. Those that are gone already are no fault. */
  delete(paths: readonly string[]): Promise<void>;
  /** Removes the folders with no file in them at or below `folder`, where folders exist. */
  removeEmptyFolders(folder: string): Promise<void>;
}
