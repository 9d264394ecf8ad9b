import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lockText, NO_LOCK } from '../../src/render/expand/vendored/lock.js';
import { readFiles, writeFiles } from '../support/files.js';

/** Go is a stand-in that notes what it is asked for, and the runner has Helm 3.21. */
function installed(tools) {
  const programs = { go: 'echo "$2" >>"$(dirname "$0")/asked"', helm: 'echo v3.21.0+g1234', kustomize: 'exit 127' };
  const dir = writeFiles({
    lock: lockText({ ...NO_LOCK, tools }),
    ...Object.fromEntries(Object.entries(programs).map(([name, text]) => [name, `#!/bin/sh\n${text}\n`])),
  });
  for (const name of Object.keys(programs)) chmodSync(join(dir, name), 0o755);
  execFileSync('bash', ['action/tools.sh', join(dir, 'lock'), dir], { env: { PATH: `${dir}:${process.env.PATH}` } });
  return readFiles(dir).asked?.trim().split('\n') ?? [];
}

test.each([
  [{ helm: 'v3.21.4' }, []],
  [{ helm: 'v3.2.1' }, ['helm.sh/helm/v3/cmd/helm@v3.2.1']],
  [
    { helm: 'v4.3', kustomize: 'v5.8.1' },
    ['helm.sh/helm/v4/cmd/helm@v4.3', 'sigs.k8s.io/kustomize/kustomize/v5@v5.8.1'],
  ],
  [{ helm: 'v4.3.2; touch x' }, []],
])('the Action installs what %j needs', (tools, modules) => expect(installed(tools)).toEqual(modules));
