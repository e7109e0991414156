#!/usr/bin/env node
// Loading the commands and the engine takes as long as starting the threads, so both go on at once.
import { endSpareThreads } from '../engine/scheduler/threads.js';
import { takeHeadStart } from './head-start.js';
import { commandOfJobsOwnCopy } from './own-copy.js';

const args = process.argv.slice(2);

const otherCommand = commandOfJobsOwnCopy(args);
if (otherCommand) {
  await import(otherCommand);
} else {
  await takeHeadStart(args);
  const { runCommand } = await import('./program.js');
  await runCommand(args);
  await endSpareThreads();
}
