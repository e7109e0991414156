// Which objects a cloud's notification says were created, as `s3://` and `gs://` addresses.
// Notices of other things, such as deletions, name none. A shape that is not known is an error,
// because ignoring it would quietly leave files untaken.
import { wrongCall } from './job.js';

/** The parts that are used of an event from S3, or of an envelope around one. */
interface S3Event {
  readonly Records?: readonly S3Event[];
  readonly eventName?: string;
  readonly s3?: S3Object;
  /** From EventBridge. */
  readonly 'detail-type'?: string;
  readonly detail?: Partial<S3Object>;
  /** From SQS. */
  readonly body?: string;
  /** From SNS. */
  readonly Sns?: S3Event;
  readonly Message?: string;
  /** Sent once, when a notification is set up. */
  readonly Event?: 's3:TestEvent';
}

interface S3Object {
  readonly bucket: { readonly name: string };
  readonly object: { readonly key: string };
}

export function objectsCreatedInS3(value: unknown): string[] {
  const event = (value ?? {}) as S3Event;
  if (Array.isArray(event.Records)) return event.Records.flatMap(objectsCreatedInS3);
  if (event.Sns) return objectsCreatedInS3(event.Sns);
  const enclosed = event.body ?? event.Message;
  if (enclosed !== undefined) return objectsCreatedInS3(parseEvent(enclosed));
  if (event.Event === 's3:TestEvent') return [];
  if (event.s3 && event.eventName) {
    // The key is encoded as in an HTML form, with a plus sign for a space.
    const key = decodeURIComponent(event.s3.object.key.replaceAll('+', ' '));
    return event.eventName.includes('ObjectCreated') ? [`s3://${event.s3.bucket.name}/${key}`] : [];
  }
  const { bucket, object } = event.detail ?? {};
  if (bucket && object) {
    return event['detail-type'] === 'Object Created' ? [`s3://${bucket.name}/${object.key}`] : [];
  }
  throw wrongCall('This is not an S3 event, whether direct or from SQS, SNS or EventBridge.');
}

/** The parts that are used of an event from GCS, or of an envelope around one. */
interface GcsEvent {
  readonly bucket?: string;
  readonly name?: string;
  /** From a CloudEvent. */
  readonly type?: string;
  readonly data?: GcsEvent;
  /** From Pub/Sub. */
  readonly message?: GcsEvent;
  readonly attributes?: Readonly<Partial<Record<'eventType' | 'bucketId' | 'objectId', string>>>;
}

export function objectsCreatedInGcs(value: unknown): string[] {
  const event = (value ?? {}) as GcsEvent;
  const { eventType, bucketId, objectId } = (event.message ?? event).attributes ?? {};
  if (bucketId && objectId) {
    return eventType === 'OBJECT_FINALIZE' ? [`gs://${bucketId}/${objectId}`] : [];
  }
  if (event.data) {
    const isOtherChange = /^google\.cloud\.storage\.object\.v1\.(?!finalized)/.test(
      event.type ?? '',
    );
    return isOtherChange ? [] : objectsCreatedInGcs(event.data);
  }
  if (event.bucket && event.name) return [`gs://${event.bucket}/${event.name}`];
  throw wrongCall('This is not a Cloud Storage event, whether direct or from Pub/Sub.');
}

export function parseEvent(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw wrongCall('The event is not JSON.');
  }
}
