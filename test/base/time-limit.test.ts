import { expect, test } from 'vitest';
import { TimeLimitError, withTimeLimit } from '../../src/base/time-limit.js';

test('time in which the process did not run is not counted', () => {
  expect(withTimeLimit(0.5, () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 800))).toBe('timed-out');
});

test('a step without end is stopped', () => {
  expect(() =>
    withTimeLimit(0.05, () => {
      for (;;);
    }),
  ).toThrow(TimeLimitError);
});
