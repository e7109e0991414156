import assert from 'node:assert';
import type { WritableFile } from '../store.js';
import type { Upload } from './client.js';

const SMALLEST_PART = 8 << 20;
/** S3 takes 10,000 parts, so they grow after every so many. */
const PARTS_OF_ONE_SIZE = 1000;

/** An object being written. One that ends within its first part takes a single request. */
export class NewObject implements WritableFile {
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private parts = 0;
  private upload: Promise<Upload> | undefined;
  /** One part travels while the next is gathered. */
  private sending: Promise<void> = Promise.resolve();
  private isEnded = false;

  constructor(
    private readonly putWhole: (bytes: Buffer) => Promise<void>,
    private readonly startUpload: () => Promise<Upload>,
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    assert(!this.isEnded);
    for (let done = 0; done < bytes.length;) {
      const partSize = SMALLEST_PART * (1 + Math.floor(this.parts / PARTS_OF_ONE_SIZE));
      const taken = bytes.subarray(done, done + partSize - this.waitingBytes);
      this.waiting.push(Buffer.from(taken));
      this.waitingBytes += taken.length;
      done += taken.length;
      if (this.waitingBytes === partSize) await this.sendPart();
    }
  }

  async close(): Promise<void> {
    assert(!this.isEnded);
    if (this.upload) {
      if (this.waitingBytes > 0) await this.sendPart();
      await this.sending;
      await (await this.upload).complete();
    } else {
      await this.putWhole(this.takeWaiting());
    }
    this.isEnded = true;
  }

  async abort(): Promise<void> {
    if (this.isEnded) return;
    this.isEnded = true;
    this.waiting = [];
    await this.sending.catch(() => undefined);
    await this.upload?.then((upload) => upload.abort()).catch(() => undefined);
  }

  private async sendPart(): Promise<void> {
    await this.sending;
    const upload = await (this.upload ??= this.startUpload());
    this.parts++;
    this.sending = upload.send(this.takeWaiting());
    // The next `write` or `close` reports its failure.
    this.sending.catch(() => undefined);
  }

  private takeWaiting(): Buffer {
    this.waitingBytes = 0;
    return Buffer.concat(this.waiting.splice(0));
  }
}
