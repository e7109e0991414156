import type { Engine, JobSummary, WriteSummary } from '../../index.js';
import { formatBytes, formatCount } from '../../engine/quantities.js';

export interface RunSummary extends JobSummary {
  readonly job: string;
  readonly seconds: number;
  /** Where the rejected rows are, if there are any. */
  readonly rejects?: string;
}

/** Counts that grow with each of the engine's actions. */
export function countRows(engine: Engine): Pick<JobSummary, 'rowsRead' | 'rowsRejected'> {
  const counts = { rowsRead: 0, rowsRejected: 0 };
  engine.on('metrics', ({ counters: { rowsRead = 0, rowsRejected = 0 } }) => {
    counts.rowsRead += rowsRead + rowsRejected;
    counts.rowsRejected += rowsRejected;
  });
  return counts;
}

export function describeRun(summary: RunSummary): string {
  const { job, seconds, rowsRead, rowsRejected, rejects, newFiles, outputs } = summary;
  if (newFiles?.length === 0 && outputs.length === 0) return `${job} found no new files.`;
  const source = newFiles ? ` from ${formatCount(newFiles.length, 'new file')}` : '';
  const lines = [
    `${job} read ${formatCount(rowsRead, 'row')}${source} in ${seconds.toFixed(1)} s.`,
  ];
  if (rowsRejected > 0) {
    lines.push(`Rejected ${formatCount(rowsRejected, 'row')}${rejects ? `: see ${rejects}` : '.'}`);
  }
  return [...lines, ...outputs.map(describeWrite)].join('\n');
}

function describeWrite({ path, rows, files, bytes, partitions, bigquery }: WriteSummary): string {
  if (bigquery?.dryRun) return `Sent nothing to ${path}, as this was a dry run.`;
  const { jobIds, jobsResumed = 0 } = bigquery ?? {};
  const work = jobIds ? formatCount(jobIds.length, 'job') : formatCount(files, 'file');
  const details = [
    jobsResumed > 0 ? `${work}, ${jobsResumed} done earlier` : work,
    formatBytes(bytes),
  ];
  if (partitions > 0) details.unshift(formatCount(partitions, 'partition'));
  return `Wrote ${formatCount(rows, 'row')} to ${path} (${details.join(', ')})`;
}
