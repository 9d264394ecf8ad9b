import { type Diagnostic, startOf, UserError } from '../../../base/diagnostics.js';
import type { Json } from '../../../base/json.js';
import { MAX_NESTING, MAX_TEMPLATE_SECONDS } from '../../../base/limits.js';
import { TimeLimitError, withTimeLimit } from '../../../base/time-limit.js';
import type { SourceText } from '../../../base/yaml/source-text.js';
import type { SourceFile } from '../discover.js';
import { HELPERS } from './builtins.js';
import { Interpreter } from './interpreter.js';
import type { TemplateLibrary } from './library.js';
import { Output } from './output.js';
import { LimitError, Variables } from './runtime.js';

export const TEMPLATE_INPUTS = ['values', 'clusters', 'cluster'] as const;
export type TemplateInput = (typeof TEMPLATE_INPUTS)[number];
export type TemplateInputs = Partial<Record<TemplateInput, Json>>;

export type Expansion =
  | { readonly outcome: 'expanded'; readonly source: SourceText }
  | { readonly outcome: 'waiting'; readonly input: TemplateInput }
  | { readonly outcome: 'failed'; readonly errors: readonly Diagnostic[]; readonly overLimit: boolean };

class InputMissing extends Error {
  constructor(readonly input: TemplateInput) {
    super();
  }
}

function withinLimits(step: () => void, seconds: number): void {
  try {
    if (seconds === Infinity) step();
    else withTimeLimit(seconds, step);
  } catch (error) {
    if (error instanceof TimeLimitError) {
      throw new LimitError(`the template ran past the limit of ${seconds} s`, 'Look for a loop that runs too often.');
    }
    if (error instanceof RangeError)
      throw new LimitError(`nesting is over the limit of ${MAX_NESTING} levels`, 'Simplify the template.');
    if (error instanceof TypeError) throw new UserError('these values cannot be used together', 'Check their types.');
    throw error;
  }
}

/** Expands a template, unless it reads an input that is not given yet. */
export function expandTemplate(
  file: SourceFile,
  library: TemplateLibrary,
  inputs: TemplateInputs,
  seconds = MAX_TEMPLATE_SECONDS,
): Expansion {
  const global = (name: string): unknown => {
    const input = TEMPLATE_INPUTS.find((known) => known === name);
    if (input && inputs[input] === undefined) throw new InputMissing(input);
    return input ? inputs[input] : HELPERS.get(name);
  };
  let [interpreter, output] = [new Interpreter(library, global), new Output()];
  let runs = 0;
  try {
    withinLimits(() => {
      if (runs++ > 0) [interpreter, output] = [new Interpreter(library, global), new Output()];
      interpreter.render(library.load(file), new Variables(), output);
    }, seconds);
  } catch (error) {
    if (error instanceof InputMissing) return { outcome: 'waiting', input: error.input };
    if (!(error instanceof UserError)) throw error;
    const location = error.location ?? interpreter.location ?? startOf(file.file);
    const message = location.file === file.file ? error.message : `${error.message}, while expanding ${file.file}`;
    const errors = [...interpreter.errors.values(), { ...error.toDiagnostic(), message, location }];
    return { outcome: 'failed', errors, overLimit: error instanceof LimitError };
  }
  const errors = [...interpreter.errors.values()];
  return errors.length > 0
    ? { outcome: 'failed', errors, overLimit: false }
    : { outcome: 'expanded', source: output.toSource(file.file) };
}

const BATCH_SECONDS = 0.25;

/**
 * One expansion for each set of inputs, up to the first that passes a limit. Starting a timer costs more than most
 * templates do, so they run in short batches, and the one that a batch ends in is run again with its full time.
 */
export function expandEach(file: SourceFile, library: TemplateLibrary, inputs: readonly TemplateInputs[]): Expansion[] {
  const done: Expansion[] = [];
  const next = (seconds?: number): boolean => {
    const [last, given] = [done.at(-1), inputs[done.length]];
    if (!given || (last?.outcome === 'failed' && last.overLimit)) return false;
    done.push(expandTemplate(file, library, given, seconds));
    return true;
  };
  do {
    try {
      withTimeLimit(BATCH_SECONDS, () => {
        while (next(Infinity));
      });
    } catch (error) {
      if (!(error instanceof TimeLimitError)) throw error;
    }
  } while (next());
  return done;
}
