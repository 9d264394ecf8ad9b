import { execFileSync, execSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/files.js';
import { startGuard } from '../support/guard.js';

// No container engine is used: the COPY and npm steps run in folders. The base image and apt-get are not tested.
test.skipIf(!process.env.REQUIRE_TOOLS)(
  "the Dockerfile's steps give a guard that holds nothing else, and a whole command",
  async () => {
    const [stages, entrypoints] = [[], []];
    for (const [, instruction, rest] of readFileSync('webhook/Dockerfile', 'utf8').matchAll(/^([A-Z]+) (.*)$/gm)) {
      const app = stages.at(-1);
      if (instruction === 'FROM') stages.push(scratch());
      if (instruction === 'RUN' && rest.startsWith('npm')) execSync(rest, { cwd: app, stdio: 'pipe' });
      if (instruction === 'ENTRYPOINT') entrypoints.push(JSON.parse(rest)[1].replace('/app', app));
      if (instruction !== 'COPY') continue;
      const words = rest.replace('--from=build /app', stages[0]).split(' ');
      const target = words.pop();
      for (const source of words)
        cpSync(source, join(app, target, target.endsWith('/') ? source : ''), { recursive: true });
    }
    const [whole, command] = entrypoints;
    const out = join(scratch(), 'out');
    const run = (...args) => execFileSync(process.execPath, [whole, ...args], { encoding: 'utf8' });
    run('render', 'starter', '--out', out);
    expect(run('check', 'starter')).toBe('No findings.\n');
    expect(readdirSync(stages.at(-1)).sort()).toEqual(['LICENSE', 'dist', 'package.json', 'policies']);
    const guard = await startGuard(['--dir', out], { command });
    expect((await guard.send('/readyz')).body).toBe('ok\n');
  },
);
