import type { Plugins } from '../engine/connectors.js';
import { profilePlugins } from '../engine/profile/plugins.js';
import { startInspector } from './table/read/inspect.js';
import { startJsonSurvey } from './table/read/json-columns.js';
import { startFileReader } from './table/read/reader.js';
import { createSink } from './table/write/sink.js';
import { createSpooledWriter } from './table/write/spooled-files.js';

/** The worker halves of every source and destination. */
export const plugins: Plugins = {
  readers: { files: startFileReader },
  sinks: { table: createSink, ...profilePlugins.sinks },
  functions: {
    inspectFiles: startInspector,
    surveyJson: startJsonSurvey,
    spooledFiles: createSpooledWriter,
    ...profilePlugins.functions,
  },
};
