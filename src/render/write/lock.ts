import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../base/diagnostics.js';
import { errorCode } from '../../base/files/system-error.js';

const POLL_MS = 25;
const LONGEST_WAIT_MS = 120_000;
/** A lock that is still empty by then was left by a process that died while taking it. */
const UNSIGNED_MS = 1_000;
/** For a holder that cannot be asked: one on another machine, or one whose process id has been given out again. */
const ABANDONED_MS = 600_000;

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function isAbandoned(file: string): boolean {
  const [pid, host] = readFileSync(file, 'utf8').split(' ');
  const age = Date.now() - statSync(file).mtimeMs;
  if (host === undefined) return age > UNSIGNED_MS;
  // The lock is held only across synchronous code, so this process cannot be waiting for itself.
  return age > ABANDONED_MS || (host === hostname() && (Number(pid) === process.pid || !isRunning(Number(pid))));
}

function take(file: string): boolean {
  try {
    writeFileSync(file, `${process.pid} ${hostname()}`, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    rmSync(file, { force: true });
    throw error;
  }
}

function clearIfAbandoned(file: string): void {
  try {
    if (isAbandoned(file)) rmSync(file, { force: true });
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
}

/** Runs one step while no other render writes the same folder. */
export async function withLock<T>(file: string, step: () => T): Promise<T> {
  const deadline = Date.now() + LONGEST_WAIT_MS;
  while (!take(file)) {
    clearIfAbandoned(file);
    if (Date.now() > deadline)
      throw new UserError(
        'another render is still writing the output',
        `Wait for it. If none is running, delete ${file}.`,
      );
    await sleep(POLL_MS);
  }
  try {
    return step();
  } finally {
    rmSync(file, { force: true });
  }
}
