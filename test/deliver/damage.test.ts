import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { publish } from '../../src/deliver/publish.js';
import { writeFiles } from '../support/files.js';
import { cluster, configMap, namespace, object, only, placed } from '../support/objects.js';
import { claim, fleetRepo, LFS_POINTER, settings } from '../support/repo.js';
import { git } from '../support/tools.js';

const crd = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'as.example.com', {
  spec: { group: 'example.com', scope: 'Cluster', names: { kind: 'A', plural: 'as' }, versions: [] },
});
const apart = (name, [manifest, policy]) => ({
  [`${name}/object.yaml`]: [manifest],
  [`policies/${name}.yaml`]: [policy],
});
const FILES = {
  // That rule would refuse most damage before the ones about data are tried.
  'fleet.yaml': [settings({ sync: 'flux', checks: { severity: { 'placed-nowhere': 'off' } } })],
  'clusters/east.yaml': [cluster('east')],
  'clusters/west.yaml': [cluster('west'), cluster('edge')],
  'namespaces/shop.yaml': [namespace('shop')],
  ...apart('claim', placed([claim('shop/data')], only('east'))),
  ...apart('volume', placed([object('v1', 'PersistentVolume', 'disk')], only('west'))),
  ...apart('crd', placed([crd], only('east', 'west'))),
  ...apart('edge', placed([configMap('shop/edge')], only('edge'))),
  ...apart('spare', placed([configMap('shop/spare')], only('east'))),
  ...apart('extra', placed([configMap('shop/extra')], only('west'))),
};

const move = (to) => (path) => {
  mkdirSync(dirname(to(path)), { recursive: true });
  renameSync(path, to(path));
};
const fill = (content) => (path) => writeFileSync(path, content);
const beside = (name, text) => (path) => writeFiles({ [name]: text ?? basename(path) }, dirname(path));
const DAMAGE = {
  ignored: beside('.fleetmoorignore'),
  'marked as output': beside('.fleetmoor-output', 'format: 1'),
  hidden: move((path) => join(dirname(path), `.${basename(path)}`)),
  'renamed away': move((path) => `${path}.bak`),
  'moved out of sight': move((path) => join(dirname(path), '_old', basename(path))),
  'moved in sight': move((path) => join(dirname(path), 'new', basename(path))),
  deleted: rmSync,
  emptied: fill(''),
  'commented out': fill('# apiVersion: v1\n'),
  'cut off': fill('apiVersion: v1\n'),
  zeroed: fill(Buffer.alloc(64)),
  'a pointer': fill(LFS_POINTER),
  'an error page': fill('<html>502 Bad Gateway</html>'),
  'a broken link': (path) => (rmSync(path), symlinkSync('gone.yaml', path)),
};

test('no damage to a repo publishes the loss of a Namespace, a volume, a CRD or all of a cluster', async () => {
  const repo = fleetRepo();
  const sound = repo.push(FILES);
  await repo.publish();
  const [first, files] = [repo.tip(), repo.files().split('\n')];
  const precious = files.filter((path) =>
    /\/(namespace|persistentvolume(claim)?|customresourcedefinition)-/.test(path),
  );
  expect(precious).toHaveLength(7);
  const outcomes = { published: 0, unchanged: 0, refused: 0 };
  const damages = fc.uniqueArray(
    fc.tuple(fc.constantFrom(...Object.keys(FILES)), fc.constantFrom(...Object.keys(DAMAGE))),
    {
      minLength: 1,
      maxLength: 3,
      selector: ([file]) => file,
    },
  );

  await fc.assert(
    fc.asyncProperty(damages, async (list) => {
      git(repo.origin, 'update-ref', 'refs/heads/output', first);
      git(repo.work, 'reset', '--hard', sound);
      for (const [file, damage] of list) DAMAGE[damage](join(repo.work, file));
      repo.commit();
      git(repo.work, 'push', '--force', 'origin', 'main');
      const { ok, outcome } = await publish(repo.work, { ref: 'HEAD', remote: 'origin' });
      outcomes[outcome]++;
      if (!ok) expect(repo.tip()).toBe(first);
      const now = repo.files();
      expect(now.split('\n')).toEqual(expect.arrayContaining(precious));
      for (const name of ['east', 'west', 'edge'])
        expect(now).toMatch(new RegExp(`clusters/${name}/\\w+/(?!namespace-)`));
    }),
    { numRuns: 80 },
  );
  expect(outcomes.published).toBeGreaterThan(5);
  expect(outcomes.refused).toBeGreaterThan(30);
});
