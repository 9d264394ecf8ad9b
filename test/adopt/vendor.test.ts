import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { vendor } from '../../src/adopt/vendor/vendor.js';
import { startChartServer } from '../support/chart-server.js';
import { readFiles, scratch, writeFiles } from '../support/files.js';
import { startGitServer } from '../support/git-server.js';
import { configMap } from '../support/objects.js';
import { chart, fleetWith, pathWith, release, root, source, withOwnCache } from '../support/releases.js';
import { refusal, rendered } from '../support/render.js';
import { fleetRepo } from '../support/repo.js';
import { commitAll, git, lacksHelm, lacksHelm3, lacksKustomize } from '../support/tools.js';

withOwnCache();
beforeEach(() => {
  for (const name of ['HOME', 'XDG_CONFIG_HOME', 'XDG_DATA_HOME']) vi.stubEnv(name, scratch());
});

const from = (name, version, id) =>
  release({ chart: { spec: { chart: 'web', version, sourceRef: { kind: 'HelmRepository', name } } } }, id);
const using = (url, version) => fleetWith([source('HelmRepository', 'shop/charts', { url }), from('charts', version)]);
const versions = async (dir, options) =>
  Object.fromEntries(
    (await rendered(dir, options)).all('east').map(({ metadata, data }) => [metadata.name, data.version]),
  );
const messages = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');
const archives = (dir) => readdirSync(join(dir, '.fleetmoor/charts'));

describe.skipIf(lacksHelm)('charts', () => {
  test.each(['helm', ...(lacksHelm3 ? [] : ['helm3'])])(
    '%s: a repository, a registry and a dependency are locked, and then need no server',
    async (helm) => {
      vi.stubEnv('PATH', pathWith({ git: 'git', helm }));
      const server = await startChartServer();
      const [digest] = ['1.0.0', '1.2.0', '2.0.0'].map(server.publish);
      const dir = writeFiles({
        ...fleetWith([
          source('HelmRepository', 'shop/charts', { url: `${server.url}/` }),
          source('HelmRepository', 'shop/registry', { url: server.oci, type: 'oci', insecure: true }),
          source('OCIRepository', 'shop/pinned', { url: `${server.oci}/web`, ref: { digest }, insecure: true }),
          from('charts', '>=1.0.0, <2.0.0', 'shop/ranged'),
          from('registry', undefined, 'shop/newest'),
          release({ chart: undefined, chartRef: { kind: 'OCIRepository', name: 'pinned' } }, 'shop/pinned'),
          release({}, 'shop/parent'),
        ]),
        ...chart(
          {},
          { name: 'parent', about: { dependencies: [{ name: 'web', version: '~1.0.0', repository: server.url }] } },
        ),
      });
      expect((await refusal(dir)).match(/is not vendored/g)).toHaveLength(4);
      const onProgress = vi.fn();
      expect([messages(await vendor(dir, { onProgress })), onProgress.mock.calls.at(-1)]).toEqual(['', [4, 4]]);
      server.stop();
      commitAll(dir);
      expect(await versions(dir, { ref: 'HEAD' })).toEqual({
        ranged: '1.2.0',
        newest: '2.0.0',
        pinned: '1.0.0',
        parent: '1.0.0',
      });
      expect([(await vendor(dir)).ok, git(dir, 'status', '--porcelain')]).toEqual([true, '']);
      expect(readFileSync(join(dir, 'fleetmoor.lock'), 'utf8')).toMatch(/^ {2}helm: v[34]\./m);
    },
  );

  test('a range moves only on update; a lost or changed archive is an error, and comes back as it was', async () => {
    const server = await startChartServer();
    server.publish('1.0.0');
    const dir = writeFiles(using(server.url, '1.x'));
    await vendor(dir);
    server.publish('1.1.0');
    const file = join(dir, '.fleetmoor/charts', archives(dir)[0]);
    copyFileSync(join(server.folder, 'web-1.1.0.tgz'), file);
    expect(await refusal(dir)).toContain('does not have the digest');
    rmSync(file);
    expect(await refusal(dir)).toContain('is missing');
    await vendor(dir);
    expect(await versions(dir)).toEqual({ web: '1.0.0' });
    await vendor(dir, { update: true });
    expect([await versions(dir), archives(dir).length]).toEqual([{ web: '1.1.0' }, 1]);
  });

  test('one archive that is not what its index says, or one server down, and nothing is written', async () => {
    const server = await startChartServer();
    ['1.0.0', '1.1.0'].forEach(server.publish);
    const dir = writeFiles(using(server.url, '1.0.0'));
    await vendor(dir);
    writeFiles({ 'more.yaml': [from('charts', '1.1.0', 'shop/more')] }, dir);
    const before = readFiles(dir);
    const bytes = readFileSync(join(server.folder, 'web-1.1.0.tgz'));
    // The time in a gzip header, which leaves the archive sound.
    writeFileSync(join(server.folder, 'web-1.1.0.tgz'), bytes.fill(7, 4, 8));
    expect(messages(await vendor(dir, { update: true }))).toContain(
      'does not have the digest that its repository publishes',
    );
    server.stop();
    expect([(await vendor(dir, { update: true })).ok, readFiles(dir)]).toEqual([false, before]);
  });

  test("a credential comes from Helm's settings, and is never written or shown", async () => {
    const server = await startChartServer({ password: 'hunter2' });
    server.publish('1.0.0');
    const dir = writeFiles(using(server.url));
    expect(messages(await vendor(dir))).toContain('401');
    writeFiles(
      {
        'helm/repositories.yaml': [
          { repositories: [{ name: 'mine', url: server.url, username: 'user', password: 'hunter2' }] },
        ],
      },
      process.env.XDG_CONFIG_HOME,
    );
    expect([(await vendor(dir)).ok, JSON.stringify(readFiles(dir)).includes('hunter2')]).toEqual([true, false]);
    const inAddress = messages(await vendor(writeFiles(using(server.url.replace('//', '//user:hunter2@')))));
    expect([inAddress.includes('holds a user name'), inAddress.includes('hunter2')]).toEqual([true, false]);
  });
});

test.skipIf(lacksKustomize || lacksHelm)(
  'bases, files and other repos are locked with only what is reached, however deep',
  async () => {
    const [remote, files] = [await startGitServer({ token: 'hunter2' }), await startChartServer()];
    const upstream = fleetRepo(remote.bare);
    const versioned = (name, version) => [configMap(name, { version })];
    writeFiles({ 'file.yaml': versioned('file', 'one') }, files.folder);
    upstream.push({
      'deploy/kustomization.yaml': [{ resources: ['../shared/a.yaml', `${files.url}/file.yaml`] }],
      'shared/a.yaml': versioned('base', 'one'),
      'plain/b.yaml': versioned('plain', 'one'),
      'unreached.txt': 'x',
    });
    git(remote.bare, 'tag', 'v1.0.0', 'main');
    const dir = writeFiles({
      ...fleetWith([
        root('./app'),
        source('GitRepository', 'flux-system/theirs', { url: remote.url, ref: { semver: '1.x' } }),
        root('./plain', { sourceRef: { kind: 'GitRepository', name: 'theirs' } }, 'plain'),
      ]),
      'app/kustomization.yaml': [{ resources: [`${remote.url}//deploy?ref=main`] }],
    });
    expect((await vendor(dir)).ok).toBe(false);
    vi.stubEnv(
      'GIT_CONFIG_GLOBAL',
      join(writeFiles({ config: `[http]\nextraHeader = Authorization: Basic ${btoa('user:hunter2')}\n` }), 'config'),
    );
    expect(messages(await vendor(dir))).toBe('');
    upstream.push({ 'shared/a.yaml': versioned('base', 'two'), 'plain/b.yaml': versioned('plain', 'two') });
    await vendor(dir);
    expect(await versions(dir)).toEqual({ base: 'one', file: 'one', plain: 'one' });
    await vendor(dir, { update: true });
    expect([await versions(dir), archives(dir).length]).toEqual([{ base: 'two', file: 'one', plain: 'one' }, 3]);
  },
);
