import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../cli/main.js', import.meta.url));
export const ROUNDS = Number(process.env.ROUNDS ?? 5);

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? NaN;
}

export function run(command: string, ...args: string[]): string {
  return execFileSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 30, stdio: 'pipe' });
}

export const fleetmoor = (...args: string[]): string => run(process.execPath, COMMAND, ...args);

/** Median seconds of each step. They take turns, so that a slow moment of the machine hits all alike. */
export function sideBySide<Name extends string>(
  steps: Record<Name, (round: number) => unknown>,
  rounds = ROUNDS,
): Record<Name, number> {
  const rows = Object.entries<(round: number) => unknown>(steps).map(([name, step]) => ({
    name,
    step,
    times: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { step, times } of rows) {
      // So that no step pays for writing out another's files.
      run('sync');
      const started = performance.now();
      step(round);
      times.push((performance.now() - started) / 1000);
    }
  }
  return Object.fromEntries(rows.map(({ name, times }) => [name, percentile(times, 0.5)])) as Record<Name, number>;
}

export function peakMebibytes(...args: string[]): number {
  const atExit = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
  return (
    Number(
      run(process.execPath, '--import', atExit, COMMAND, ...args)
        .trim()
        .split('\n')
        .at(-1),
    ) / 1024
  );
}

export function row(what: string, figure: string, target = '', holds = true): void {
  console.log(`| ${what} | ${figure} | ${target}${holds ? '' : ' (missed)'} |`);
}

export function ratioRow(what: string, seconds: number, baseline: number, most: number): void {
  const ratio = seconds / baseline;
  row(what, `${ratio.toFixed(2)}x (${seconds.toFixed(2)} s to ${baseline.toFixed(2)} s)`, `${most}x`, ratio <= most);
}
