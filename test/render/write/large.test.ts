import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFleet } from '../../../bench/fleets.js';
import { readFiles, scratch } from '../../support/files.js';
import { rendered } from '../../support/render.js';
import { fleetmoor } from '../../support/tools.js';

// An output that is large enough for a second thread to write a part of it.

const FULL_DISK = `
  import fs from 'node:fs';
  import { syncBuiltinESMExports } from 'node:module';
  import { isMainThread } from 'node:worker_threads';
  const real = fs.writeFileSync;
  fs.writeFileSync = (path, text, options) => {
    if (!isMainThread) real(process.env.HELPED, '');
    if (!path.includes('c-0028/shop/service-') || (isMainThread && !process.env.IN_BOTH)) return real(path, text, options);
    real(path, text.slice(0, 20));
    throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', errno: -28, syscall: 'write' });
  };
  syncBuiltinESMExports();`;

async function renderLarge(env) {
  const [dir, out, notes] = [writeFleet(scratch(), { clusters: 30, apps: 100 }), scratch(), scratch()];
  const preload = env && {
    ...env,
    HELPED: join(notes, 'helped'),
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(FULL_DISK)}`,
  };
  const { status, stderr } = fleetmoor(['render', dir, '--out', out], { env: preload });
  const { '.fleetmoor-output': marker, ...files } = readFiles(out);
  return {
    status,
    stderr,
    files,
    isMarked: marker !== undefined,
    wanted: Object.fromEntries((await rendered(dir)).files),
    notes: readdirSync(notes),
  };
}

test('is written whole', async () => {
  const { status, files, wanted } = await renderLarge();
  expect([status, files]).toEqual([0, wanted]);
});

test('what fails on the second thread is written again by the first', async () => {
  const { status, files, wanted, notes } = await renderLarge({});
  expect([status, notes, files]).toEqual([0, ['helped'], wanted]);
});

test('a full disk leaves nothing', async () => {
  expect(await renderLarge({ IN_BOTH: '1' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot use the output folder'),
    isMarked: false,
  });
});
