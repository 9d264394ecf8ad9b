const WIDTH = 30;
/** A short run shows no bar. */
const QUIET_MS = 1000;

export interface ProgressBar {
  readonly show: (done: number, total: number) => void;
  readonly clear: () => void;
}

/** Draws on a terminal alone, so that logs stay clean. */
export function progressBar(
  stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'>,
  elapsedMs = (): number => performance.now(),
): ProgressBar {
  let shown = '';
  const draw = (line: string): void => {
    if (line !== shown) stream.write(`\r\x1b[K${(shown = line)}`);
  };
  return {
    show(done, total) {
      if (!stream.isTTY || elapsedMs() < QUIET_MS) return;
      draw(`[${'#'.repeat(Math.floor((done / total) * WIDTH)).padEnd(WIDTH)}] ${Math.floor((done / total) * 100)}%`);
    },
    clear: () => draw(''),
  };
}
