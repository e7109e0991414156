import type { Plugins } from '../engine/connectors.js';
import { profilePlugins } from '../engine/profile/plugins.js';
import { startInspector } from './table/read/inspect.js';
import { startJsonSurvey } from './table/read/json-columns.js';
import { startFileReader } from './table/read/reader.js';
import { createSink } from './table/write/sink.js';
import { createSpooledWriter } from './table/write/spooled-files.js';

/** The worker halves of every source and destination. */
export const plugins: Plugins = {
  readers: {
    rowCount: async (settings, task) =>
      (await import('./bigquery/read/row-count.js')).startRowCount(settings, task),
    files: startFileReader,
  },
  sinks: {
    table: createSink,
    ...profilePlugins.sinks,
    bigquery: async (settings, task) =>
      (await import('./bigquery/write/sink.js')).createBigQuerySink(settings, task),
  },
  functions: {
    inspectFiles: startInspector,
    surveyJson: startJsonSurvey,
    spooledFiles: createSpooledWriter,
    bigqueryPages: async (settings, task) =>
      (await import('./bigquery/read/page-files.js')).startPageWriter(settings, task),
    ...profilePlugins.functions,
  },
};
