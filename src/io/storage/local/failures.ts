import { HeddleError, InputError, OutputError, ResourceError } from '../../../engine/errors.js';

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied. Check who owns it and the folders above it',
  EPERM: 'the operation is not permitted. Check who owns it and the folders above it',
  EROFS: 'the file system is read-only',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EEXIST: 'a part of the path is a file, not a folder',
  EISDIR: 'it is a folder',
  ENAMETOOLONG: 'a name in the path is longer than the file system allows',
  EMFILE: 'too many files are open. Raise the limit with "ulimit -n"',
  ELOOP: 'its symbolic links form a loop',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

function reasonOf(cause: unknown): string {
  return REASONS[codeOf(cause)] ?? (cause as Error).message;
}

export function readFailure(file: string, cause: unknown): HeddleError {
  if (cause instanceof HeddleError) return cause;
  const message = `Cannot read ${file}: ${reasonOf(cause)}.`;
  return new InputError('INPUT_UNREADABLE', message, { file, cause });
}

export function writeFailure(file: string, cause: unknown): HeddleError {
  if (cause instanceof HeddleError) return cause;
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(cause))) {
    const message = `Cannot write ${file}: the disk is full. Free some space, or write elsewhere.`;
    return new ResourceError('DISK_FULL', message, { file, cause });
  }
  const message = `Cannot write ${file}: ${reasonOf(cause)}.`;
  return new OutputError('OUTPUT_UNWRITABLE', message, { file, cause });
}
