import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { COMMAND } from '../support/tools.js';

test.skipIf(process.platform === 'win32')('the built command runs by itself, as npx runs it', () => {
  expect(execFileSync(COMMAND, ['--help'], { encoding: 'utf8' })).toContain('Usage: fleetmoor');
});
