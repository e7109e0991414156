// gRPC calls to one server. This is the only file that loads the optional packages.
import type { Client, ClientReadableStream, Metadata, ServiceError } from '@grpc/grpc-js';
import type { Root } from 'protobufjs';
import { ResourceError } from '../../../engine/errors.js';
import type { Address } from './address.js';
import { MESSAGES, SERVICE } from './protocol.js';

/** Servers close a connection that pings them much more often. */
const KEEPALIVE_MS = 5 * 60_000;
const MOST_TRAILER_BYTES = 1 << 20;

export class Channel {
  private constructor(
    private readonly client: Client,
    private readonly headers: Metadata,
    private readonly messages: Root,
  ) {}

  /** It connects with the first call. */
  static async open({ host, port, useTls, isLoopback, headers }: Address): Promise<Channel> {
    const [grpc, { default: protobuf }] = await Promise.all([
      // A bundler forgives a missing package only where the import itself is caught.
      import('@grpc/grpc-js').catch(missingPackage),
      import('protobufjs').catch(missingPackage),
    ]);
    const credentials = useTls ? grpc.credentials.createSsl() : grpc.credentials.createInsecure();
    const client = new grpc.Client(`dns:${host}:${port}`, credentials, {
      'grpc.max_receive_message_length': -1,
      'grpc.max_metadata_size': MOST_TRAILER_BYTES,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
      'grpc.service_config_disable_resolution': 1,
      'grpc.enable_http_proxy': Number(!isLoopback),
      'grpc.use_local_subchannel_pool': 1,
    });
    const metadata = new grpc.Metadata();
    for (const [name, value] of headers) metadata.set(name, value);
    return new Channel(client, metadata, protobuf.parse(MESSAGES, { keepCase: true }).root);
  }

  /** Whether a connection has been made. */
  get isReady(): boolean {
    const READY = 2;
    return (this.client.getChannel().getConnectivityState(false) as number) === READY;
  }

  /** A method with one reply. Its request is the message of the same name. */
  call<Reply>(method: string, request: object, milliseconds: number): Promise<Reply> {
    const reply = this.messages.lookup(`${method}Reply`) ? `${method}Reply` : 'Empty';
    return new Promise((resolve, reject) => {
      this.client.makeUnaryRequest(
        `${SERVICE}/${method}`,
        (message: object) => this.encode(method, message),
        (bytes) => this.decode<Reply>(reply, bytes),
        request,
        this.headers,
        { deadline: Date.now() + milliseconds },
        (error: ServiceError | null, value?: Reply) => (error ? reject(error) : resolve(value!)),
      );
    });
  }

  stream<Reply>(method: string, request: object): ClientReadableStream<Reply> {
    return this.client.makeServerStreamRequest(
      `${SERVICE}/${method}`,
      (message: object) => this.encode(method, message),
      (bytes) => this.decode<Reply>('Response', bytes),
      request,
      this.headers,
    );
  }

  decode<Message>(name: string, bytes: Uint8Array): Message {
    const type = this.messages.lookupType(name);
    return type.toObject(type.decode(bytes), { longs: Number, defaults: true }) as Message;
  }

  close(): void {
    this.client.close();
  }

  private encode(name: string, message: object): Buffer {
    return this.messages.lookupType(name).encode(message).finish() as Buffer;
  }
}

function missingPackage(cause: unknown): never {
  const message = 'Running on Spark needs two packages: npm install @grpc/grpc-js protobufjs';
  throw new ResourceError('INSTALLATION_BROKEN', message, { cause });
}
