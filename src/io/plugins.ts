import type { Plugins } from '../engine/connectors.js';

/** The worker halves of every source and destination. */
export const plugins: Plugins = {
  readers: {
    files: async () => (await import('./table/read/reader.js')).startFileReader,
  },
  sinks: {
    table: async () => (await import('./table/write/sink.js')).createSink,
  },
  functions: {
    inspectFiles: async () => (await import('./table/read/inspect.js')).startInspector,
    surveyJson: async () => (await import('./table/read/json-columns.js')).startJsonSurvey,
    spooledFiles: async () => (await import('./table/write/spooled-files.js')).createSpooledWriter,
  },
};
