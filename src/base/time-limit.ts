import { createContext, Script } from 'node:vm';

export class TimeLimitError extends Error {}

// `vm` is no sandbox here. It is the one way to stop synchronous code, a regular expression included, on time.
let timed: { context: { step?: () => unknown }; script: Script } | undefined;

export function withTimeLimit<T>(seconds: number, step: () => T): T {
  timed ??= { context: createContext({}), script: new Script('step()') };
  timed.context.step = step;
  try {
    return timed.script.runInContext(timed.context, { timeout: seconds * 1000 }) as T;
  } catch (error) {
    throw (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? new TimeLimitError() : error;
  }
}
