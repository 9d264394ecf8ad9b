import { setTimeout as sleep } from 'node:timers/promises';

/** Runs a step again and again, never two at once, until the signal aborts. The step gives the seconds to wait. */
export async function repeat(step: () => Promise<number>, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) await sleep((await step()) * 1000, undefined, { signal }).catch(() => undefined);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
