import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeScratch } from './files.js';
import { stopAll } from './processes.js';
import { GIT_ENV } from './tools.js';

// For the code that runs Git in this process.
Object.assign(process.env, GIT_ENV);
fc.configureGlobal({ seed: 20_261_220 });
afterAll(async () => {
  await stopAll();
  removeScratch();
});
