// The words for operators and stages, which the text and the page share.
import { describeNode } from '../plan/explain.js';
import { formatBytes, formatCount } from '../quantities.js';
import type { OperatorRecord, StageRecord } from './record.js';

/** An operator's line of the plan, as its name and the rest. */
export function describeOperator({ node, target, inputs }: OperatorRecord): {
  name: string;
  detail: string;
} {
  if (target) return { name: 'Write', detail: withoutSecrets(`${target.format} ${target.path}`) };
  if (!node) return { name: 'Result', detail: '' };
  // Whether it is computed is certain only once the action has come to it.
  const known =
    node.kind === 'persisted' && inputs.length === 0 ? { ...node, computation: undefined } : node;
  const [, name, detail] = /^(User function|\w+) ?(.*)$/s.exec(describeNode(known))!;
  return { name: name!, detail: withoutSecrets(detail!) };
}

export function hasFigures({ state }: OperatorRecord): boolean {
  return state !== 'waiting' && state !== 'merged';
}

/** What there is to say beyond rows, bytes and time. */
export function notesOn({ counters, isBroadcast }: OperatorRecord): string[] {
  const { bytesRead, filesSkipped, rowGroupsSkipped } = counters;
  return [
    bytesRead && `${formatBytes(bytesRead)} read`,
    filesSkipped && `${formatCount(filesSkipped, 'file')} skipped`,
    rowGroupsSkipped && `${formatCount(rowGroupsSkipped, 'row group')} skipped`,
    isBroadcast !== undefined && (isBroadcast ? 'smaller side shared' : 'both sides partitioned'),
  ].filter((note) => typeof note === 'string');
}

/** Such as `Scan → Filter → Aggregate`. */
export function describeStage({ operators, description }: StageRecord): string {
  if (operators.length === 0) return description[0]!.toUpperCase() + description.slice(1);
  const names = operators.map((operator) => describeOperator(operator).name);
  const writes = names.filter((name) => name === 'Write').length;
  const told = names.filter(
    (name, at) =>
      name !== 'Write' &&
      name !== names[at - 1] &&
      (name !== 'Project' || names.length <= 3 || operators[at]!.state === 'failed'),
  );
  return [...told, ...(writes === 0 ? [] : [writes === 1 ? 'Write' : `${writes} writes`])].join(
    ' → ',
  );
}

const ADDRESS = /\b[a-z][a-z0-9+.-]*:\/\/[^\s"'<>]+/gi;
const SECRET_PARAMETER =
  /([;?&][\w-]*(?:token|key|secret|sig|password|credential|auth)[\w-]*=)[^;&]*/gi;

/** Reports get passed around, and addresses and services' messages can hold credentials. */
export function withoutSecrets(text: string): string {
  return text
    .replace(ADDRESS, (address) =>
      address.replace(/^([^/]*\/\/)[^/]*:[^/]*@/, '$1…@').replace(SECRET_PARAMETER, '$1…'),
    )
    .replace(/\b(Bearer )[\w.~+/=-]{8,}/g, '$1…');
}
