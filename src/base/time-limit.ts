import { createContext, Script } from 'node:vm';

export class TimeLimitError extends Error {}

// `vm` is no sandbox here. It is the one way to stop synchronous code, a regular expression included, on time.
let timed: { context: { step?: () => unknown }; script: Script } | undefined;

/** So that an idle machine needs one run only. */
const SLACK = 1.1;

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/**
 * The limit is on processor time, so that a busy machine refuses nothing. `vm` knows only the clock, so a step that was
 * stopped before it had its share is started again with longer to run. It must be safe to repeat.
 */
export function withTimeLimit<T>(seconds: number, step: () => T): T {
  timed ??= { context: createContext({}), script: new Script('step()') };
  for (let wait = seconds * SLACK; ; wait *= 2) {
    const start = processorSeconds();
    timed.context.step = step;
    try {
      return timed.script.runInContext(timed.context, { timeout: Math.ceil(wait * 1000) }) as T;
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (processorSeconds() - start >= seconds) throw new TimeLimitError();
    }
  }
}
