// The main-thread half of a scan: which files to read, and in what morsels.
import { setImmediate } from 'node:timers/promises';
import type { Morsel, QueryContext, Scan } from '../../../engine/connectors.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { Block } from '../../../engine/spool/spool.js';
import type { Piece } from '../format.js';
import { type TableRequest, numbersRows, planFile } from './file-plan.js';
import { loadFormat } from './formats.js';
import {
  type FileToInspect,
  type Findings,
  type Reading,
  type Shape,
  type TableFile,
  inspectFiles,
} from './inspect.js';
import { FileOpener } from './opener.js';
import { prune } from './partitions.js';
import { RejectLog, type RejectSettings, type TaskRejects } from './rejects.js';
import { bundle, isSmall } from './small-files.js';

/** A whole small file, or some pieces of a large one. */
export interface FilePart extends TableFile {
  /** If the file has been inspected. */
  readonly shape?: Shape | undefined;
  readonly kept?: Block | undefined;
  readonly split?: {
    readonly pieces: readonly Piece[];
    readonly startsFile: boolean;
  };
}

export interface FileMorsel extends Morsel {
  readonly parts: readonly FilePart[];
}

export interface ReaderSettings {
  readonly reading: Reading;
  readonly request: TableRequest;
  readonly rejects?: RejectSettings | undefined;
  /** The rows are read only to learn types. The scan that follows counts files and bad rows. */
  readonly isSurvey?: boolean;
}

/** So few files are inspected on the main thread, while the workers may still be starting. */
const FEW_FILES = 2;
/** The part of the memory budget that small files may fill between inspection and scan. */
const KEPT_SHARE = 1 / 4;
/** How many files are planned before the main thread attends to something else. */
const FILES_A_TURN = 256;

/** A table's files, with what has been learnt of them during one action. */
export class TableFiles {
  private readonly findings = new Map<TableFile, Findings>();

  constructor(
    readonly all: readonly TableFile[],
    readonly reading: Reading,
  ) {}

  /** Looks at those of the files that have not been looked at. */
  async inspect(files: readonly TableFile[], query: QueryContext): Promise<Findings[]> {
    const { settings } = query;
    const fresh = files.filter((entry) => !this.findings.has(entry));
    let room = settings.memory * KEPT_SHARE;
    const requests = fresh.map((entry): FileToInspect => {
      if (!isSmall(entry.file, settings)) return { ...entry, keep: 'layout' };
      room -= entry.file.size;
      return { ...entry, keep: room >= 0 ? 'contents' : 'nothing' };
    });
    const found =
      requests.length <= FEW_FILES
        ? [await inspectFiles(requests, this.reading, FileOpener.forQuery(query), query)]
        : await query.map<FileToInspect[], Findings[]>(
            { plugin: 'inspectFiles', settings: this.reading },
            bundle(requests, ({ file, keep }) => (keep === 'contents' ? file.size : 0), settings),
          );
    found.flat().forEach((findings, index) => this.findings.set(fresh[index]!, findings));
    return files.map((entry) => this.findings.get(entry)!);
  }

  /** The rows are scaled up from the files that have been inspected and state theirs. */
  estimate(): { bytes: number; rows: number | undefined } {
    const bytes = sum(this.all.map(({ file }) => file.size));
    const stating = [...this.findings].filter(([, { rows }]) => rows !== undefined);
    if (stating.length === 0) return { bytes, rows: undefined };
    const share = sum(stating.map(([{ file }]) => file.size)) / bytes;
    return { bytes, rows: Math.round(sum(stating.map(([, { rows }]) => rows!)) / share) };
  }

  async scan(
    request: TableRequest,
    rejects: RejectSettings | undefined,
    query: QueryContext,
  ): Promise<Scan> {
    const files = prune(this.all, request);
    query.count('filesSkipped', this.all.length - files.length);
    const scan: Scan = {
      reader: {
        plugin: 'files',
        settings: { reading: this.reading, request, rejects } satisfies ReaderSettings,
      },
      morsels: await this.morsels(files, request, query),
      finish: (results) => {
        const found = results.filter((result) => result !== undefined) as TaskRejects[];
        return rejects && RejectLog.of(query, rejects.path).add(scan, found, rejects.most);
      },
    };
    return scan;
  }

  /** For each morsel, the fields of the JSON objects in each wanted column. */
  async surveyJson(
    request: TableRequest,
    query: QueryContext,
  ): Promise<{ file: string; schemas: Schema[] }[]> {
    const settings: ReaderSettings = { reading: this.reading, request, isSurvey: true };
    const morsels = await this.morsels(this.all, request, query);
    const found = await query.map<FileMorsel, Schema[]>(
      { plugin: 'surveyJson', settings },
      morsels,
    );
    return found.map((schemas, index) => ({ file: morsels[index]!.parts[0]!.name, schemas }));
  }

  private async morsels(
    files: readonly TableFile[],
    request: TableRequest,
    query: QueryContext,
  ): Promise<FileMorsel[]> {
    const { settings } = query;
    const large = new Set(files.filter(({ file }) => !isSmall(file, settings)));
    await this.inspect([...large], query);
    const parts: FilePart[][] = [];
    for (const entry of files) {
      if (parts.length % FILES_A_TURN === FILES_A_TURN - 1) await setImmediate();
      const { shape, kept } = this.findings.get(entry) ?? {};
      parts.push(
        large.has(entry) ? await this.split(entry, request, query) : [{ ...entry, shape, kept }],
      );
    }
    const bundles = bundle(
      parts.flat(),
      (part) => (part.split ? Infinity : part.file.size),
      settings,
    );
    return bundles.map((parts) => ({ parts, bytes: sum(parts.map(bytesOf)) }));
  }

  private async split(
    entry: TableFile,
    request: TableRequest,
    query: QueryContext,
  ): Promise<FilePart[]> {
    const { shape, layout } = this.findings.get(entry)!;
    const format = await loadFormat(shape.format);
    const pieces = format.split(entry.file, layout, planFile(request, shape, entry).request, query);
    // Rows can be numbered from the middle of a file only where the format knows how many precede.
    const inTurn = numbersRows(request) && pieces.some(({ firstRow }) => firstRow === undefined);
    return (inTurn ? [pieces] : pieces.map((piece) => [piece])).map((some, index) => ({
      ...entry,
      shape,
      split: { pieces: some, startsFile: index === 0 },
    }));
  }
}

function bytesOf({ file, split }: FilePart): number {
  return split ? sum(split.pieces.map((piece) => piece.bytes)) : file.size;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
