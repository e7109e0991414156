import { fileChanged, nothingToMove } from '../failures.js';
import { byPath, joinPath } from '../paths.js';
import type {
  FileInfo,
  ListOptions,
  OpenFile,
  OpenOptions,
  SmallFile,
  Store,
  StoredFile,
  Transfer,
  WritableFile,
} from '../store.js';
import { type Condition, type ObjectClient, type Send, objectNameOf } from './client.js';
import { NewObject } from './new-object.js';
import { type FetchRange, RemoteFile } from './remote-file.js';
import { type Purpose, type RequestLimits, Requests } from './requests.js';

export class ObjectStore implements Store {
  readonly isRemote = true;
  private readonly requests: Requests;

  constructor(
    private readonly client: ObjectClient,
    limits: RequestLimits,
  ) {
    this.requests = new Requests(client, limits);
  }

  async list(folder: string, options: ListOptions = {}): Promise<StoredFile[]> {
    const { shallow = false, namePrefix = '', signal } = options;
    const { bucket, key } = objectNameOf(folder);
    const start = key === '' || key.endsWith('/') ? key : `${key}/`;
    const isSkipped = skipper(options);
    const files: StoredFile[] = [];
    let token: string | undefined;
    do {
      const request = { bucket, prefix: start + namePrefix, shallow, token };
      const page = await this.requests.send({ verb: 'list', path: folder, signal }, (attempt) =>
        this.client.listPage(request, attempt),
      );
      for (const { key, ...facts } of page.objects) {
        const relative = key.slice(start.length);
        // Consoles mark a folder with an empty object whose name ends in a slash.
        if (key.endsWith('/') || isSkipped(relative)) continue;
        files.push({ path: joinPath(folder, relative), ...facts });
      }
      token = page.next;
    } while (token);
    return files.sort(byPath);
  }

  async stat(path: string, signal?: AbortSignal): Promise<StoredFile | undefined> {
    const name = objectNameOf(path);
    if (name.key === '') return undefined;
    const found = await this.requests.unless(
      ['missing'],
      this.requests.send({ verb: 'read', path, signal }, (attempt) =>
        this.client.head(name, attempt),
      ),
    );
    return found && { path, size: found.size, version: found.version, modified: found.modified };
  }

  open(file: FileInfo, options: OpenOptions = {}): OpenFile {
    const { path, version } = file;
    const name = objectNameOf(path);
    const fetchRange: FetchRange = async (range, signal) => {
      const bytes = await this.requests.unless(
        ['missing', 'stale'],
        this.requests.send({ verb: 'read', path, signal }, (attempt) =>
          this.client.getRange(name, version, range, attempt),
        ),
      );
      if (!bytes) throw fileChanged(path);
      return bytes;
    };
    return new RemoteFile(file, fetchRange, options);
  }

  async readSmall(path: string): Promise<SmallFile | undefined> {
    const send = this.sender({ verb: 'read', path });
    return this.requests.unless(
      ['missing'],
      send((signal) => this.client.getWhole(objectNameOf(path), signal)),
    );
  }

  async create(path: string): Promise<WritableFile> {
    const name = objectNameOf(path);
    const purpose: Purpose = { verb: 'write', path };
    const worded = <Result>(step: Promise<Result>): Promise<Result> =>
      step.catch((error: unknown) => Promise.reject(this.requests.failure(purpose, error)));
    return new NewObject(
      (bytes) => this.writeSmall(path, bytes),
      async () => {
        const upload = await worded(this.client.startUpload(name, this.sender(purpose)));
        return {
          send: (part) => worded(upload.send(part)),
          complete: () => worded(upload.complete()),
          abort: () => upload.abort(),
        };
      },
    );
  }

  async writeSmall(path: string, bytes: Uint8Array): Promise<void> {
    const send = this.sender({ verb: 'write', path });
    await send((signal) => this.client.put(objectNameOf(path), bytes, undefined, signal));
  }

  createSmall(path: string, bytes: Uint8Array): Promise<boolean> {
    return this.putIf(path, bytes, { version: null });
  }

  swapSmall(path: string, bytes: Uint8Array, version: string): Promise<boolean> {
    return this.putIf(path, bytes, { version });
  }

  async move(transfers: readonly Transfer[]): Promise<void> {
    await allEnded(
      transfers.map(async (transfer) => {
        const { from, to } = transfer;
        const send = this.sender({ verb: 'write', path: to });
        const copying = this.client.copy(objectNameOf(from), objectNameOf(to), send);
        const isCopied = await this.requests.unless(
          ['missing'],
          copying.then(() => true),
        );
        if (!isCopied && !(await this.stat(to))) throw nothingToMove(transfer);
      }),
    );
    await this.delete(transfers.map(({ from }) => from));
  }

  async delete(paths: readonly string[]): Promise<void> {
    await allEnded(
      paths.map((path) => {
        const send = this.sender({ verb: 'delete', path });
        const deleting = send((signal) => this.client.delete(objectNameOf(path), signal));
        return this.requests.unless(['missing'], deleting);
      }),
    );
  }

  async removeEmptyFolders(): Promise<void> {
    // A folder ends with its last object.
  }

  private sender(purpose: Purpose): Send {
    return (request) => this.requests.send(purpose, request);
  }

  private async putIf(path: string, bytes: Uint8Array, only: Condition): Promise<boolean> {
    let attempts = 0;
    const putting = this.requests.send({ verb: 'write', path }, async (signal) => {
      attempts++;
      await this.client.put(objectNameOf(path), bytes, only, signal);
      return true;
    });
    if (await this.requests.unless(['stale', 'missing'], putting)) return true;
    // An attempt whose reply was lost may be what the last one ran into.
    const present = attempts > 1 ? await this.readSmall(path) : undefined;
    return present !== undefined && Buffer.compare(present.bytes, bytes) === 0;
  }
}

/** Asks `skip` about each folder once, as a walk of a disk would. */
function skipper({ skip }: ListOptions): (relativePath: string) => boolean {
  const folders = new Map<string, boolean>();
  const isSkipped = (path: string, isFolder: boolean): boolean => {
    const slash = path.lastIndexOf('/');
    const parent = path.slice(0, slash);
    if (slash > 0 && !folders.has(parent)) folders.set(parent, isSkipped(parent, true));
    return (slash > 0 && folders.get(parent)!) || (skip?.(path, isFolder) ?? false);
  };
  return (relativePath) => isSkipped(relativePath, false);
}

/** As `Promise.all`, but when it fails nothing is still under way. */
async function allEnded(steps: readonly Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(steps);
  await Promise.all(steps);
}
