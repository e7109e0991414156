import type { Plugins } from '../connectors.js';

/** The worker halves of a profile. Threads load them only when one is asked for. */
export const profilePlugins: Pick<Plugins, 'sinks' | 'functions'> = {
  sinks: {
    profileFirstScan: async (...given) =>
      (await import('./first-scan.js')).startFirstScan(...given),
    profileSecondScan: async (...given) =>
      (await import('./second-scan.js')).startSecondScan(...given),
  },
  functions: {
    profileSurveys: async (...given) =>
      (await import('./first-scan.js')).startSurveyMerger(...given),
    profileRecounts: async (...given) =>
      (await import('./second-scan.js')).startRecountMerger(...given),
  },
};
