// The worker half of a scan.
import type { Batch } from '../../../engine/columns/vector.js';
import type { Reader } from '../../../engine/connectors.js';
import type { Task } from '../../../engine/operators/task.js';
import type { OpenFile } from '../../storage/store.js';
import type { Piece, PieceReader } from '../format.js';
import { RowAssembler } from './assemble.js';
import { type FormatName, loadFormat } from './formats.js';
import { type Inspected, inspectFile, openKeptFile } from './inspect.js';
import { FileOpener } from './opener.js';
import { RejectCollector, type TaskRejects } from './rejects.js';
import type { FileMorsel, FilePart, ReaderSettings } from './scan.js';
import { fileInMemory, loadAhead } from './small-files.js';

interface Opened {
  readonly contents: OpenFile;
  readonly layout?: unknown;
}

export function startFileReader(settings: ReaderSettings, task: Task): Reader<FileMorsel> {
  return new FileReader(settings, task);
}

class FileReader implements Reader<FileMorsel> {
  private readonly opener: FileOpener;
  private readonly rejects: RejectCollector;
  private readonly pieceReaders = new Map<FormatName, PieceReader<Piece>>();
  private readonly assembler: RowAssembler;
  private current: FilePart | undefined;

  constructor(
    private readonly settings: ReaderSettings,
    private readonly task: Task,
  ) {
    this.opener = FileOpener.forTask(task);
    this.rejects = new RejectCollector(settings.rejects, task);
    this.assembler = new RowAssembler(settings, this.rejects, task);
  }

  async *read({ parts }: FileMorsel): AsyncGenerator<Batch> {
    for await (const [part, opened] of loadAhead(parts, (next) => this.open(next))) {
      this.current = part;
      try {
        await this.task.checkpoint();
        const { shape, layout } = await this.inspected(part, opened);
        const request = this.assembler.beginFile(part, shape);
        const format = await loadFormat(shape.format);
        const pieces = part.split?.pieces ?? format.split(part.file, layout, request, this.task);
        const readPiece = await this.pieceReaderFor(shape.format);
        const startsFile = part.split?.startsFile ?? true;
        if (startsFile && !this.settings.isSurvey) this.task.count('filesRead', 1);
        for (const piece of pieces) {
          this.assembler.beginPiece(piece);
          for await (const batch of readPiece(opened.contents, piece, request)) {
            const assembled = this.assembler.assemble(batch);
            const rows = assembled instanceof Promise ? await assembled : assembled;
            if (rows.length > 0) yield rows;
          }
        }
      } finally {
        await opened.contents.close();
      }
    }
  }

  describe({ parts }: FileMorsel): string {
    return (parts.find((part) => part === this.current) ?? parts[0]!).name;
  }

  finish(): TaskRejects | undefined {
    return this.rejects.finish();
  }

  private async open({ file, kept, split }: FilePart): Promise<Opened> {
    if (split) return { contents: await this.opener.open(file) };
    if (kept) return openKeptFile(file.path, kept, this.task);
    return { contents: fileInMemory(file.path, await this.opener.readWhole(file)) };
  }

  private async inspected(part: FilePart, { contents, layout }: Opened): Promise<Inspected> {
    const { shape } = part;
    if (shape && (part.split || layout !== undefined)) return { shape, layout };
    const found = await inspectFile(contents, part, this.settings.reading, this.task);
    return { shape: shape ?? found.shape, layout: found.layout };
  }

  private async pieceReaderFor(name: FormatName): Promise<PieceReader<Piece>> {
    let reader = this.pieceReaders.get(name);
    if (!reader) {
      const format = await loadFormat(name);
      reader = await format.createReader(this.settings.reading.formatOptions, {
        task: this.task,
        reject: (row) => (this.settings.isSurvey ? undefined : this.rejects.add(row)),
      });
      this.pieceReaders.set(name, reader);
    }
    return reader;
  }
}
