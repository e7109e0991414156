import { isMainThread } from 'node:worker_threads';
import type * as Sdk from '@aws-sdk/client-s3';
import { ResourceError } from '../../../engine/errors.js';
import type { S3Options } from '../options.js';
import {
  type Fault,
  type ObjectClient,
  type ObjectName,
  type Send,
  bodyOf,
  faultOfResponse,
} from './client.js';
import type { RequestLimits } from './requests.js';

const ADVICE = {
  denied:
    'Check that the account may use s3:ListBucket and s3:GetObject there, ' +
    'and s3:PutObject and s3:DeleteObject to write.',
  anonymous:
    'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, ' +
    'or give the option stores.s3.credentials.',
};

/** S3 copies at most 5 GB in one request, and this much ends well within a request's time. */
const COPY_PART = 1 << 30;

export async function connectS3(options: S3Options, limits: RequestLimits): Promise<ObjectClient> {
  const s3 = await createClient(options, limits);
  const head: ObjectClient['head'] = async (name, abortSignal) => {
    const { ContentLength, ETag, LastModified } = await s3.headObject(at(name), { abortSignal });
    return { key: name.key, size: ContentLength!, version: ETag!, modified: Number(LastModified) };
  };

  return {
    advice: ADVICE,
    faultOf,
    head,

    async listPage({ bucket, prefix, shallow, token }, abortSignal) {
      const request = { Bucket: bucket, Prefix: prefix, ContinuationToken: token };
      const page = await s3.listObjectsV2(
        { ...request, ...(shallow && { Delimiter: '/' }) },
        { abortSignal },
      );
      const objects = (page.Contents ?? []).map(({ Key, Size, ETag, LastModified }) => ({
        key: Key!,
        size: Size!,
        version: ETag!,
        modified: Number(LastModified),
      }));
      return { objects, next: page.NextContinuationToken };
    },

    async getRange(name, version, { position, length }, abortSignal) {
      const Range = `bytes=${position}-${position + length - 1}`;
      const { Body } = await s3.getObject(
        { ...at(name), Range, IfMatch: version },
        { abortSignal },
      );
      return bodyOf(Body as AsyncIterable<Buffer>, length);
    },

    async getWhole(name, abortSignal) {
      const { Body, ContentLength, ETag } = await s3.getObject(at(name), { abortSignal });
      return { bytes: await bodyOf(Body as AsyncIterable<Buffer>, ContentLength), version: ETag! };
    },

    async put(name, Body, only, abortSignal) {
      const condition = only && (only.version ? { IfMatch: only.version } : { IfNoneMatch: '*' });
      await s3.putObject({ ...at(name), Body, ...condition }, { abortSignal });
    },

    async delete(name, abortSignal) {
      await s3.deleteObject(at(name), { abortSignal });
    },

    async copy(from, to, send) {
      const CopySource = [from.bucket, ...from.key.split('/')].map(encodeURIComponent).join('/');
      const { size } = await send((signal) => head(from, signal));
      if (size <= COPY_PART) {
        await send((abortSignal) => s3.copyObject({ ...at(to), CopySource }, { abortSignal }));
        return;
      }
      const upload = await Multipart.start(s3, to, send);
      try {
        for (let start = 0; start < size; start += COPY_PART) {
          await upload.copy(CopySource, `bytes=${start}-${Math.min(start + COPY_PART, size) - 1}`);
        }
        await upload.complete();
      } catch (error) {
        await upload.abort().catch(() => undefined);
        throw error;
      }
    },

    startUpload: (name, send) => Multipart.start(s3, name, send),
  };
}

async function createClient(options: S3Options, { concurrency }: RequestLimits): Promise<Sdk.S3> {
  // The main thread hears the SDK's notice about Node's version. Each worker need not repeat it.
  if (!isMainThread) process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const { S3 } = await import('@aws-sdk/client-s3').catch((cause: unknown) => {
    const message = 'To use s3:// addresses, install the AWS SDK: npm install @aws-sdk/client-s3';
    throw new ResourceError('INSTALLATION_BROKEN', message, { cause });
  });
  const { endpoint, credentials } = options;
  const agent = { keepAlive: true, maxSockets: concurrency };
  const create = (region: string | undefined): Sdk.S3 =>
    new S3({
      region,
      endpoint,
      credentials: credentials && { ...credentials },
      forcePathStyle: endpoint !== undefined,
      followRegionRedirects: true,
      maxAttempts: 1,
      // Services that are compatible with S3 often refuse the checksums that the SDK would add.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { httpAgent: agent, httpsAgent: agent },
    });
  const configured = create(options.region);
  return configured.config.region().then(
    () => configured,
    () => create('us-east-1'),
  );
}

function at({ bucket, key }: ObjectName): { Bucket: string; Key: string } {
  return { Bucket: bucket, Key: key };
}

class Multipart {
  private readonly parts: Sdk.CompletedPart[] = [];

  private constructor(
    private readonly s3: Sdk.S3,
    private readonly upload: { Bucket: string; Key: string; UploadId: string | undefined },
    private readonly request: Send,
  ) {}

  static async start(s3: Sdk.S3, name: ObjectName, send: Send): Promise<Multipart> {
    const { UploadId } = await send((abortSignal) =>
      s3.createMultipartUpload(at(name), { abortSignal }),
    );
    return new Multipart(s3, { ...at(name), UploadId }, send);
  }

  async send(Body: Buffer): Promise<void> {
    const PartNumber = this.parts.length + 1;
    const { ETag } = await this.request((abortSignal) =>
      this.s3.uploadPart({ ...this.upload, PartNumber, Body }, { abortSignal }),
    );
    this.parts.push({ PartNumber, ETag });
  }

  async copy(CopySource: string, CopySourceRange: string): Promise<void> {
    const PartNumber = this.parts.length + 1;
    const { CopyPartResult } = await this.request((abortSignal) =>
      this.s3.uploadPartCopy(
        { ...this.upload, PartNumber, CopySource, CopySourceRange },
        { abortSignal },
      ),
    );
    this.parts.push({ PartNumber, ETag: CopyPartResult?.ETag });
  }

  async complete(): Promise<void> {
    const request = { ...this.upload, MultipartUpload: { Parts: this.parts } };
    await this.request((abortSignal) => this.s3.completeMultipartUpload(request, { abortSignal }));
  }

  async abort(): Promise<void> {
    await this.request((abortSignal) => this.s3.abortMultipartUpload(this.upload, { abortSignal }));
  }
}

const FAULTS_BY_NAME = new Map<string, Fault>([
  ['NoSuchBucket', 'noBucket'],
  ['CredentialsProviderError', 'anonymous'],
  ['InvalidAccessKeyId', 'anonymous'],
  ['SignatureDoesNotMatch', 'anonymous'],
  ['ExpiredToken', 'anonymous'],
  ['ConditionalRequestConflict', 'passing'],
  ['RequestTimeout', 'passing'],
  // A copy can fail after its reply has begun with the status 200.
  ['InternalError', 'passing'],
  ['SlowDown', 'passing'],
]);

function faultOf(error: unknown): Fault {
  const { name, $metadata } = error as Partial<Sdk.S3ServiceException>;
  return FAULTS_BY_NAME.get(name ?? '') ?? faultOfResponse($metadata?.httpStatusCode, error);
}
