// Whether a load was made by an earlier run. Nothing is stored for this: job ids follow from what is
// loaded, and BigQuery remembers its jobs.
//
//   replace a day   id = hash(table, schema, day, its rows). The day is passed over if the last such
//                   job succeeded and nothing has touched the day since. Loading it again is safe,
//                   so every doubt ends that way.
//   append          id = hash(table, all rows) + round + day. A round ends with a marker job. So a
//                   run after one that did not finish is the same round, and a run after one that
//                   did is the next: a second append.
//   named append    id = hash(table, writeId) + day, with no rounds.
import { OutputError } from '../../../engine/errors.js';
import { namesOf } from '../../../engine/plan/names.js';
import { decorated, nameOf } from '../address.js';
import { JobSeries, type LastJob, digest, firstFree, queryWork } from '../jobs.js';
import type { Job } from '../resources.js';
import { MARKER_STATEMENT } from '../statements.js';
import type { Load } from './loads.js';
import type { Target } from './target.js';

export interface History {
  seriesOf(load: Load): JobSeries;
  /** Whether the last job of a load's series makes the load needless. */
  stands(last: LastJob, load: Load): Promise<boolean>;
  /** Called once every load has been made. */
  close(): Promise<void>;
}

export function historyOf(target: Target, loads: readonly Load[]): History | Promise<History> {
  return target.mode === 'append' ? appendHistory(target, loads) : replacementHistory(target);
}

function replacementHistory(target: Target): History {
  const { client, place, table, schema, fields } = target;
  const write = digest([nameOf(table), schema, namesOf(fields)]);
  return {
    seriesOf: ({ partition = 'all', content }) =>
      new JobSeries(client, place, digest([write, content]), partition),
    stands: async ({ job }, load) =>
      load.partition !== undefined &&
      hasSucceeded(job) &&
      (await fateOf(job, load, target)) === 'untouched',
    close: () => Promise.resolve(),
  };
}

async function appendHistory(target: Target, loads: readonly Load[]): Promise<History> {
  const { client, place, path, table, writeId, schema } = target;
  const content = digest([schema, loads.map((load) => load.content)]);
  const write = digest([nameOf(table), writeId === undefined ? content : { writeId }]);
  const marker = (round: number): JobSeries => new JobSeries(client, place, write, round, 'done');
  const hasEnded = async (round: number): Promise<boolean> => {
    const { job, denial } = await marker(round).last();
    return denial !== undefined || hasSucceeded(job);
  };
  const round = writeId === undefined ? await firstFree(hasEnded) : 0;
  if (writeId !== undefined)
    await claim(new JobSeries(client, place, write, 'claim'), content, target);

  return {
    seriesOf: ({ partition = 'all' }) => new JobSeries(client, place, write, round, partition),
    async stands({ job, denial }, load) {
      if (denial) throw denial;
      if (!hasSucceeded(job)) return false;
      const fate = await fateOf(job, load, target);
      if (fate !== 'changed' || writeId !== undefined) return fate !== 'gone';
      throw new OutputError(
        'WRITE_CONFLICT',
        `A run that did not finish appended the same rows to ${path} (job ${job.jobReference.jobId}), ` +
          'and the table has changed since, so it is unknown whether they are still there. ' +
          'If they are not, append them under a new writeId.',
        { file: path },
      );
    },
    async close() {
      if (writeId !== undefined) return;
      const description = `mark the append to ${nameOf(table)} as finished`;
      const { next } = await marker(round).last();
      await marker(round).run(queryWork(description, MARKER_STATEMENT), next);
    },
  };
}

/** Ties a `writeId` to its rows for as long as the table lasts, whichever days they are in. */
async function claim(claims: JobSeries, content: string, target: Target): Promise<void> {
  const { path, table, existing, writeId } = target;
  const { job: earlier, denial, next } = await claims.last();
  if (denial) throw denial;
  const work = queryWork(`claim the name of an append to ${nameOf(table)}`, MARKER_STATEMENT);
  const configuration = { ...work.configuration, labels: { heddle_rows: content } };
  const isFor = (job: Job): boolean => job.configuration.labels?.heddle_rows === content;
  const holds = earlier && (existing || isFor(earlier));
  if (isFor(holds ? earlier : await claims.run({ ...work, configuration }, next))) return;
  const message = `The writeId "${writeId}" was used to append other rows to ${path}. Give these another.`;
  throw new OutputError('WRITE_CONFLICT', message, { file: path });
}

function hasSucceeded(job: Job | undefined): job is Job {
  return job !== undefined && !job.status.errorResult;
}

/** What has become of the rows that a job loaded. */
async function fateOf(
  job: Job,
  { partition, rows }: Load,
  { client, table, mode }: Target,
): Promise<'untouched' | 'changed' | 'gone'> {
  const now = await client.getTable(decorated(table, partition));
  const ended = Number(job.statistics?.endTime);
  const held = Number(now?.numRows ?? 0);
  if (!now || Number(now.creationTime) > ended || (held === 0 && rows > 0)) return 'gone';
  const isWhole = mode === 'append' ? held >= rows : held === rows && !now.streamingBuffer;
  return isWhole && Number(now.lastModifiedTime) <= ended ? 'untouched' : 'changed';
}
