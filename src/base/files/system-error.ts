import { getSystemErrorMap } from 'node:util';

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** The system's words for a failed call, such as "permission denied"; undefined for any other error. */
export function systemReason(error: unknown): string | undefined {
  const errno = error instanceof Error ? (error as NodeJS.ErrnoException).errno : undefined;
  return errno === undefined ? undefined : (getSystemErrorMap().get(errno)?.[1] ?? errorCode(error));
}
