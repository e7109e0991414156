import type { QueryContext } from '../../../engine/connectors.js';
import type { Task } from '../../../engine/operators/task.js';
import type { FileInfo, OpenFile } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';

/** How often a task that waits for a server looks whether its query has been cancelled. */
const CANCELLATION_POLL_MS = 50;

/** Opens files so that their bytes are counted, and their requests end with the query. */
export class FileOpener {
  private remoteSignal: AbortSignal | undefined;

  private constructor(
    private readonly context: Pick<Task, 'settings' | 'count'>,
    private readonly createSignal: () => AbortSignal,
  ) {}

  static forQuery(query: QueryContext): FileOpener {
    return new FileOpener(query, () => query.signal);
  }

  static forTask(task: Task): FileOpener {
    return new FileOpener(task, () => {
      const controller = new AbortController();
      const timer = setInterval(() => {
        try {
          void task.checkpoint();
        } catch (cancellation) {
          controller.abort(cancellation);
        }
      }, CANCELLATION_POLL_MS);
      task.onEnd(() => {
        clearInterval(timer);
        controller.abort();
      });
      return controller.signal;
    });
  }

  async open(file: FileInfo): Promise<OpenFile> {
    const { context } = this;
    const store = await storeFor(file.path, context.settings);
    const signal = store.isRemote ? (this.remoteSignal ??= this.createSignal()) : undefined;
    return store.open(file, { onRead: (bytes) => context.count('bytesRead', bytes), signal });
  }

  async readWhole(info: FileInfo): Promise<Uint8Array> {
    const bytes = Buffer.allocUnsafeSlow(info.size);
    const file = await this.open(info);
    await file.read(bytes, 0).finally(() => file.close());
    return bytes;
  }
}
