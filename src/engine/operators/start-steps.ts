// Which code runs each kind of step.
import type { Consumer, Plugin, PluginStep, Plugins, Reader } from '../connectors.js';
import { GroupAccumulator } from './aggregate/accumulate-groups.js';
import { createGroupMerger } from './aggregate/merge-groups.js';
import { SPOOL_READER, createRunReader } from './exchange/block-runs.js';
import { Collector } from './exchange/collect.js';
import { Partitioner, hashRouting } from './exchange/partitioner.js';
import { createExplode } from './explode.js';
import { createFilter } from './filter.js';
import { PartitionJoiner, createBroadcastJoin } from './join/join-steps.js';
import type { Operator } from './operator.js';
import { createProject } from './project.js';
import {
  createRangePartitioner,
  createRangeSorter,
  createSplitterChooser,
} from './sort/sort-steps.js';
import { TopKeeper } from './sort/top.js';
import type { OperatorStep, SinkStep, SourceStep } from './steps.js';
import type { Task } from './task.js';
import { createUserFunction } from './user-function.js';
import { createLeaderFilter } from './window/leaders.js';
import { createWindow } from './window/window.js';

type Starter<Step, Made> = (step: Step, task: Task, plugins: Plugins) => Made | Promise<Made>;

type Starters<Step extends { kind: string }, Made> = {
  readonly [Kind in Step['kind']]: Starter<Extract<Step, { kind: Kind }>, Made>;
};

function starter<Step extends { kind: string }, Made>(
  starters: Starters<Step, Made>,
): Starter<Step, Made> {
  return (step, ...rest) =>
    (starters[step.kind as Step['kind']] as Starter<Step, Made>)(step, ...rest);
}

export function startPlugin<Made>(
  plugins: Readonly<Record<string, Plugin<Made>>>,
  { plugin, settings }: PluginStep,
  task: Task,
): Made | Promise<Made> {
  return plugins[plugin]!(settings as never, task);
}

export const startSource = starter<SourceStep, Reader<never>>({
  plugin: ({ step }, task, { readers }) =>
    startPlugin({ ...readers, [SPOOL_READER]: createRunReader }, step, task),
  blocks: createRunReader,
  mergeGroups: createGroupMerger,
  chooseSplitters: createSplitterChooser,
  sortRanges: createRangeSorter,
  window: createWindow,
  joinPartitions: (step, task) => new PartitionJoiner(step, task),
});

export const startOperator = starter<OperatorStep, Operator>({
  filter: createFilter,
  project: createProject,
  explode: createExplode,
  userFunction: createUserFunction,
  leaders: createLeaderFilter,
  joinBroadcast: createBroadcastJoin,
});

export const startSink = starter<SinkStep, Consumer>({
  plugin: ({ step }, task, plugins) => startPlugin(plugins.sinks, step, task),
  discard: () => ({ push: () => undefined, finish: () => undefined }),
  collect: (step, task) => new Collector(step, task),
  hashPartition: ({ types, keys, partitions }, task) =>
    new Partitioner(
      types,
      hashRouting(keys, partitions),
      task.createOutputSpool(),
      task,
      task.reserve('exchange'),
    ),
  rangePartition: createRangePartitioner,
  accumulateGroups: (step, task) => new GroupAccumulator(step, task),
  top: (step, task) => new TopKeeper(step, task),
});
