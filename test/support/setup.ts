import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeScratch } from './files.js';
import { stopAll } from './processes.js';

fc.configureGlobal({ seed: 20_261_220 });
afterAll(async () => {
  await stopAll();
  removeScratch();
});
