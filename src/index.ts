export * from './api.js';
export * from './jobs/index.js';
