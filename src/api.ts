// The library without the built-in jobs. They import this, and so nothing that a user could not.
export * from './engine/errors.js';
export * from './engine/frame/public.js';
export * from './io/public.js';
export { renderProfile } from './report/profile/render.js';
export { type ReportOptions, withReport } from './report/run/with-report.js';
