// From the batches that a format reads to the batches that a scan was asked for.
import { gatherBatch, repeat } from '../../../engine/columns/gather.js';
import { vectorOf } from '../../../engine/columns/values.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  flatVector,
} from '../../../engine/columns/vector.js';
import { narrowed } from '../../../engine/frame/memory-sources.js';
import { pathsBelow } from '../../../engine/json/field-path.js';
import { bytesOfRow } from '../../../engine/json/parser.js';
import { toJsonObjects } from '../../../engine/json/to-json.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { uint32sAt } from '../../../engine/memory/views.js';
import type { Task } from '../../../engine/operators/task.js';
import type { Value } from '../../../engine/plan/expressions.js';
import { namesOf } from '../../../engine/plan/names.js';
import { type Field, INT64, STRING } from '../../../engine/plan/types.js';
import type { FileBatch, FileRequest, Piece } from '../format.js';
import { type Faults, compileChecks, rowsWithout } from './checks.js';
import { type Converter, type OnFault, converterFor } from './convert.js';
import { type ColumnSource, type FilePlan, planFile } from './file-plan.js';
import type { Shape, TableFile } from './inspect.js';
import { partitionValue } from './partitions.js';
import type { RejectCollector } from './rejects.js';
import { checkItems, checkRequired } from './required.js';
import type { FilePart, ReaderSettings } from './scan.js';

/** In the order column, a row's number takes this many bits, below its file's. */
export const ROW_BITS = 40;
const TWO_TO_32 = 2 ** 32;

type ColumnMaker = (batch: Batch, onFault: OnFault) => Vector;

interface CompiledPlan extends FilePlan {
  readonly converters: readonly (Converter | undefined)[];
}

interface CurrentFile {
  readonly name: string;
  readonly request: FileRequest;
  readonly makers: readonly ColumnMaker[];
}

export class RowAssembler {
  /** By a file's columns, and then by the names of its partitions. */
  private readonly plans = new Map<string, Map<string, CompiledPlan>>();
  private latest: { shape: Shape; plans: Map<string, CompiledPlan> } | undefined;
  private readonly fileArena: Arena;
  private readonly arena: Arena;
  private readonly check: ReturnType<typeof compileChecks>;
  private file: CurrentFile | undefined;
  /** How many of the file's rows precede the next batch, where that is known. */
  private rowsBefore: number | undefined;

  constructor(
    private readonly settings: ReaderSettings,
    private readonly rejects: RejectCollector,
    private readonly task: Task,
  ) {
    this.fileArena = task.createArena();
    this.arena = task.createArena();
    const { checks = [], wanted } = settings.request;
    this.check = compileChecks(checks, wanted, task.settings, task.memory);
  }

  /** Returns what to ask the file's format for. */
  beginFile(part: FilePart, shape: Shape): FileRequest {
    const { request, sources, converters } = this.planFor(part, shape);
    this.fileArena.reset();
    const makers = this.settings.request.wanted.map((field, at) =>
      this.makerOf(sources[at]!, converters[at], field, part),
    );
    this.file = { name: part.name, request, makers };
    this.rowsBefore = (part.split?.startsFile ?? true) ? 0 : undefined;
    return request;
  }

  beginPiece({ firstRow }: Piece): void {
    this.rowsBefore = firstRow ?? this.rowsBefore;
  }

  /** The result lacks the rows that were rejected, and so may be empty. Their lines take a wait. */
  assemble(batch: FileBatch): Batch | Promise<Batch> {
    const { arena } = this;
    const { request, reading } = this.settings;
    arena.reset();
    const faults: Faults = new Map();
    const onFault: OnFault = (row, column, reason) => {
      if (!faults.has(row)) faults.set(row, { column, reason });
    };
    const columns = this.file!.makers.map((make) => make(batch, onFault));
    const { required = [], requiresItems } = reading.declared ?? {};
    if (required.length > 0 || requiresItems) {
      for (const [at, { name }] of request.wanted.entries()) {
        checkRequired(columns[at]!, name, pathsBelow(required, name), arena, onFault);
        if (requiresItems) checkItems(columns[at]!, name, arena, onFault);
      }
    }
    const { length } = batch;
    this.check({ length, columns }, faults, arena);
    const given = request.given?.map(({ type }, at) => narrowed(columns[at]!, type, arena));
    const rows = { length, columns: given ?? columns };
    const { rowsBefore } = this;
    if (rowsBefore !== undefined) this.rowsBefore = rowsBefore + length;
    if (faults.size === 0) return rows;
    return this.rejectRows(batch, faults, rowsBefore).then(() =>
      gatherBatch(rows, rowsWithout(faults, length, arena), arena),
    );
  }

  private planFor(file: TableFile, shape: Shape): CompiledPlan {
    const plans = this.plansFor(shape);
    const key = JSON.stringify(namesOf(file.partitions));
    if (!plans.has(key)) {
      const plan = planFile(this.settings.request, shape, file);
      const converters = plan.sources.map((source) =>
        source.kind === 'file'
          ? converterFor(source.conversion, this.task.settings.timeZone)
          : undefined,
      );
      plans.set(key, { ...plan, converters });
    }
    return plans.get(key)!;
  }

  /** Files with equal columns mostly follow each other, and often share one object. */
  private plansFor(shape: Shape): Map<string, CompiledPlan> {
    if (this.latest?.shape !== shape) {
      const key = JSON.stringify([shape.format, shape.inferred, shape.schema]);
      if (!this.plans.has(key)) this.plans.set(key, new Map());
      this.latest = { shape, plans: this.plans.get(key)! };
    }
    return this.latest.plans;
  }

  private makerOf(
    source: ColumnSource,
    convert: Converter | undefined,
    field: Field,
    file: TableFile,
  ): ColumnMaker {
    const constant = (value: Value): ColumnMaker => {
      const entry = vectorOf(field.type, [value], this.fileArena);
      return ({ length }) => repeat(entry, length, this.arena);
    };
    switch (source.kind) {
      case 'file':
        return ({ columns }, onFault) =>
          convert!(columns[source.conversion.index]!, this.arena, onFault);
      case 'partition':
        return constant(partitionValue(file, source.index, field));
      case 'missing':
        return constant(null);
      case 'fileColumn':
        return constant(file.name);
      case 'rowNumberColumn':
        return ({ length }) => this.rowNumbers(length, 0);
      case 'orderColumn':
        return ({ length }) => this.rowNumbers(length, file.index * 2 ** (ROW_BITS - 32));
    }
  }

  /** Counts from 1 in each file. The halves are written apart, to need no BigInt for a row. */
  private rowNumbers(length: number, addedToHighHalf: number): Vector {
    const values = this.arena.allocate(length * 8);
    const halves = uint32sAt(values, length * 2);
    for (let row = 0, number = this.rowsBefore! + 1; row < length; row++, number++) {
      halves[row * 2] = number;
      halves[row * 2 + 1] = addedToHighHalf + number / TWO_TO_32;
    }
    return flatVector(INT64, length, values);
  }

  /** A row that was not text has a number for its line, and the values that were read for its text. */
  private async rejectRows(
    batch: FileBatch,
    faults: Faults,
    rowsBefore: number | undefined,
  ): Promise<void> {
    const { name: file } = this.file!;
    let texts: FlatVector | undefined;
    for (const [row, fault] of [...faults].sort(([one], [other]) => one - other)) {
      const place = (await batch.locate?.(row)) ?? {
        row: rowsBefore === undefined ? undefined : rowsBefore + row + 1,
        text: bytesOfRow((texts ??= this.asJson(batch)), row).toString(),
      };
      this.rejects.add({ file, ...fault, ...place });
    }
  }

  private asJson({ length, columns }: Batch): FlatVector {
    const { request } = this.file!;
    // Where rows are not set aside the first is an error, and some columns may be undecoded.
    const shown = request.copies?.length ? [] : request.schema;
    const values = { length, columns: columns.slice(0, shown.length) };
    const { slices } = toJsonObjects(values, shown, '', { omitNulls: false }, this.arena);
    return flatVector(STRING, length, slices);
  }
}
