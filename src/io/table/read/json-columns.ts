// Finding the type of a column of JSON text, when no file has that column as a struct.
import { flatten, gather } from '../../../engine/columns/gather.js';
import { selectionOf } from '../../../engine/columns/masks.js';
import type { FlatVector, Vector } from '../../../engine/columns/vector.js';
import { InputError } from '../../../engine/errors.js';
import { JsonSurvey, MAX_SURVEYED_FIELDS } from '../../../engine/json/survey.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Task } from '../../../engine/operators/task.js';
import { NULL, type Schema } from '../../../engine/plan/types.js';
import { startFileReader } from './reader.js';
import type { FileMorsel, ReaderSettings } from './scan.js';

/**
 * The worker half, for `QueryContext.map`. For a morsel, it gives the fields of the objects in each
 * wanted column. Every row counts, so no field is lost for being rare.
 */
export function startJsonSurvey(
  settings: ReaderSettings,
  task: Task,
): (morsel: FileMorsel) => Promise<Schema[]> {
  const reader = startFileReader(settings, task);
  const [arena, scratch] = [task.createArena(), task.createArena()];
  return async (morsel) => {
    const surveys = settings.request.wanted.map(() => new JsonSurvey(arena));
    for await (const { columns } of reader.read(morsel)) {
      await task.checkpoint();
      scratch.reset();
      for (const [at, survey] of surveys.entries()) {
        if (!survey.add(presentTexts(columns[at]!, scratch))) throw tooManyFields(settings, at);
      }
    }
    const schemas = surveys.map((survey) => survey.schema(NULL));
    arena.release();
    return schemas;
  };
}

function presentTexts(vector: Vector, arena: Arena): FlatVector {
  const texts = flatten(vector, arena);
  if (!texts.validity) return texts;
  return flatten(gather(texts, selectionOf(texts.validity, texts.length, arena), arena), arena);
}

function tooManyFields({ request }: ReaderSettings, index: number): InputError {
  const column = request.wanted[index]!.name;
  return new InputError(
    'LIMIT_EXCEEDED',
    `The JSON in column "${column}" has more than ${MAX_SURVEYED_FIELDS} different fields. ` +
      'Declare those that you need in a schema.',
    { column },
  );
}
