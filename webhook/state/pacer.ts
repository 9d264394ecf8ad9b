import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 1;

/** Does a long piece of work in short slices, so that requests are answered between them. */
export async function inSlices<T>(items: Iterable<T>, work: (item: T) => void): Promise<void> {
  let deadline = performance.now() + SLICE_MS;
  for (const item of items) {
    work(item);
    if (performance.now() < deadline) continue;
    await nextTurn();
    deadline = performance.now() + SLICE_MS;
  }
}
