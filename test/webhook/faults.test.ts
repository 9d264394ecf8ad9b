import { Agent } from 'node:https';
import { expect, test } from 'vitest';
import { renderToDisk } from '../../src/index.js';
import { scratch, writeFiles } from '../support/files.js';
import { startGitServer } from '../support/git-server.js';
import { review, startGuard } from '../support/guard.js';
import { cluster, configMap, placed } from '../support/objects.js';
import { commitAll, git } from '../support/tools.js';

const COUNT = 200;
const conf = (index, value) => configMap(`default/c${index}`, { key: String(value) });

test('under load, through new commits and shutdown, each answer is right for the commit that it names', async () => {
  const [remote, dir, values] = [await startGitServer({ token: 'secret' }), scratch(), new Map()];
  async function push(value) {
    await renderToDisk(
      writeFiles(
        { 'fleet.yaml': [cluster('east'), ...placed(Array.from({ length: COUNT }, (_, index) => conf(index, value)))] },
        dir,
      ),
    );
    values.set(commitAll(dir).slice(0, 12), value);
    git(dir, 'push', remote.bare, 'main');
  }
  await push(0);
  const guard = await startGuard(['--git', remote.url, '--credentials', writeFiles({ token: 'secret' })]);
  const agent = new Agent({ keepAlive: true });
  let [newest, isStopping, sent] = [0, false, 0];
  const clients = Array.from({ length: 8 }, async () => {
    for (;;) {
      const [index, atLeast] = [sent++ % COUNT, newest];
      const reply = await guard
        .send('/validate', { agent, body: JSON.stringify(review(conf(index, 'a'), conf(index, 'b'))) })
        .catch((error) => {
          if (!isStopping) throw error;
        });
      if (!reply) return;
      const [, commit, value] = /commit (\w+)\): data.key is "(\d+)"/.exec(
        JSON.parse(reply.body).response.status.message,
      );
      expect(Number(value)).toBe(values.get(commit));
      expect(Number(value)).toBeGreaterThanOrEqual(atLeast);
      newest = Math.max(newest, Number(value));
    }
  });
  for (const value of [1, 2, 3]) {
    await push(value);
    await expect.poll(() => newest).toBe(value);
  }
  isStopping = true;
  expect(await guard.child.stop('SIGTERM')).toBe(0);
  await Promise.all(clients);
  agent.destroy();
});
