import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../../support/files.js';
import { configMap, deployment, object, placed, podTemplate, selectorsOf } from '../../../support/objects.js';
import { CRASHING_IMAGE } from '../../kubelet.js';
import { custom, definition, job } from '../fixtures.js';
import { ONCALL } from '../rig.js';

const RBAC = 'rbac.authorization.k8s.io/v1';
const claims = [
  {
    metadata: { name: 'data' },
    spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } },
  },
];
const database = object('apps/v1', 'StatefulSet', 'shop/db', {
  spec: {
    serviceName: 'db',
    selector: { matchLabels: { app: 'db' } },
    template: podTemplate('db'),
    volumeClaimTemplates: claims,
  },
});
const note = (value) => placed([configMap('shop/note', { value })]);

export function applying(rig) {
  const noted = (value) =>
    rig.eventually(async () => expect(await rig.field('shop/configmap/note', '.data.value')).toBe(value));
  const isInTrouble = (words) =>
    rig.eventually(async () =>
      expect(await rig.states()).toMatchObject({
        'shop-east': expect.stringMatching(words),
        'shop-edge': expect.stringMatching(words),
      }),
    );

  test('objects that a server or a controller fills in come to rest', async () => {
    const rules = {
      type: 'array',
      items: { type: 'object', properties: { to: { type: 'string' }, weight: { type: 'integer', default: 1 } } },
    };
    await rig.change({
      'filled.yaml': placed([
        database,
        object(RBAC, 'ClusterRole', 'viewers', {
          aggregationRule: { clusterRoleSelectors: [{ matchLabels: { view: 'yes' } }] },
          rules: [],
        }),
        object(RBAC, 'ClusterRole', 'pod-viewers', {
          labels: { view: 'yes' },
          rules: [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }],
        }),
        definition('Route', { type: 'object', properties: { rules } }),
        custom('Route', 'shop/web', { rules: [{ to: 'web' }] }),
      ]),
    });
    expect(await rig.field('clusterrole/viewers', '.rules[0].resources[0]')).toBe('pods');
    await rig.change({ 'filled.yaml': null });
  });

  test('an object whose kind is missing holds up neither Argo CD, nor the commit that mends it', async () => {
    await rig.merge({ 'note.yaml': note('one'), 'orphan.yaml': placed([custom('Unknown', 'shop/one')]) });
    await isInTrouble(/Unknown/);
    if (rig.isArgo) await noted('one');
    await rig.change({ 'note.yaml': note('two'), 'orphan.yaml': null });
  });

  test('a changed Job fails without ending repair, and the advice of check mends it', async () => {
    await rig.change({ 'job.yaml': placed([job('shop/once')]), 'db.yaml': placed([database]) });
    const { findings } = await rig.merge({ 'job.yaml': placed([job('shop/once', { image: 'app:2' })]) });
    await isInTrouble(/immutable/);
    if (rig.isArgo) {
      await rig.both('-n shop delete configmap conf', ONCALL);
      await rig.eventually(async () => expect(await rig.exists('shop/configmap/conf')).toBe(true));
    }
    const [, key, value] = /annotation (\S+): (\S+)\.$/.exec(
      findings.find(({ rule }) => rule === 'immutable-field').remedy,
    );
    await rig.change({ 'job.yaml': placed([job('shop/once', { image: 'app:2', annotations: { [key]: value } })]) });
    const again = await rig.change({
      'job.yaml': placed([job('shop/once', { image: 'app:3', annotations: { [key]: value } })]),
    });
    expect([again.findings, await rig.field('shop/job/once', '.spec.template.spec.containers[0].image')]).toEqual([
      [],
      'app:3',
    ]);
    await rig.change({ 'job.yaml': null, 'db.yaml': null });
  });

  test('a Job with a time to live runs again and again, as check warns', async () => {
    await rig.merge({ 'job.yaml': placed([job('shop/brief', { ttlSecondsAfterFinished: 1 })]) });
    expect(await rig.findings()).toContain('repeated-job');
    const removals = ({ audit }) =>
      audit().filter(({ verb, objectRef }) => verb === 'delete' && objectRef.name === 'brief');
    await rig.eventually(() => rig.clusters.forEach((one) => expect(removals(one).length).toBeGreaterThan(1)));
    await rig.change({ 'job.yaml': null });
  });

  test.runIf(rig.isArgo)('a hook need not exist, and may be deleted', async () => {
    const hook = (id, annotations) => job(`shop/${id}`, { annotations });
    await rig.change({
      'note.yaml': note('hooked'),
      'hooks.yaml': placed([
        hook('gone', {
          'argocd.argoproj.io/hook': 'PreSync',
          'argocd.argoproj.io/hook-delete-policy': 'HookSucceeded',
        }),
        hook('kept', { 'helm.sh/hook': 'pre-upgrade' }),
        hook('never', { 'helm.sh/hook': 'test' }),
      ]),
    });
    await rig.guarded();
    expect(await rig.both('-n shop get jobs -o name')).toBe('job.batch/kept');
    expect(await rig.both('-n shop delete job kept')).toContain('deleted');
    await rig.settle();
    await rig.change({ 'hooks.yaml': null });
  });

  test.runIf(rig.isArgo)(
    "a later wave waits for an unhealthy object as check warns, until the manual's way out",
    async () => {
      const late = {
        ...configMap('shop/late'),
        metadata: { name: 'late', namespace: 'shop', annotations: { 'argocd.argoproj.io/sync-wave': '1' } },
      };
      await rig.merge({
        'waves.yaml': placed([deployment('shop/sick', { container: { image: CRASHING_IMAGE } }), late]),
      });
      expect(await rig.findings()).toContain('waits-for-health');
      await isInTrouble(/waiting for healthy state/);
      await rig.merge({ 'waves.yaml': null, 'note.yaml': note('unstuck') });
      await rig.provoke();
      await noted('hooked');
      for (const name of ['shop-east', 'shop-edge']) await rig.tool.terminate(name);
      await rig.settle();
    },
  );

  test.runIf(rig.isArgo)('a kind that Argo CD excludes is not applied, as render warns', async () => {
    const endpoints = object('v1', 'Endpoints', 'shop/outside', {
      subsets: [{ addresses: [{ ip: '192.0.2.254' }], ports: [{ port: 80 }] }],
    });
    const { diagnostics } = await rig.merge({ 'endpoints.yaml': placed([endpoints]) });
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining('neither applies nor prunes Endpoints') }]);
    await rig.atRest();
    expect(await rig.exists('shop/endpoints/outside')).toBe(false);
    await rig.change({ 'endpoints.yaml': null });
  });

  test.runIf(!rig.isArgo)('a Pod that comes with its account stops the sync, as check warns', async () => {
    const account = object('v1', 'ServiceAccount', 'shop/runner');
    const pod = object('v1', 'Pod', 'shop/bare', { spec: podTemplate('bare', { serviceAccountName: 'runner' }).spec });
    await rig.merge({ 'pod.yaml': placed([account, pod]) });
    expect(await rig.findings()).toContain('pod-before-account');
    await isInTrouble(/serviceaccount "runner" not found/);
    for (const objects of [[account], [account, pod]]) await rig.change({ 'pod.yaml': placed(objects) });
    await rig.change({ 'pod.yaml': null });
  });

  test.runIf(!rig.isArgo)(
    "a cluster's first encrypted Secret is decrypted, and its ciphertext is never applied",
    async () => {
      const secret = (password) => object('v1', 'Secret', 'shop/db', { stringData: { password } });
      const policy = object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', 'db', {
        spec: { resourceSelectors: selectorsOf([secret('')]) },
      });
      await rig.change({ 'db.yaml': [secret('one')], 'db-policy.yaml': [policy] });
      const key = execFileSync('age-keygen', { encoding: 'utf8', stdio: 'pipe' });
      const flags = ['--age', /age1\w+/.exec(key)[0], '--encrypted-regex', '^(data|stringData)$'];
      const encrypted = execFileSync(
        'sops',
        ['encrypt', ...flags, join(writeFiles({ 'db.yaml': [secret('two')] }), 'db.yaml')],
        { encoding: 'utf8' },
      );
      const password = async () => atob(await rig.field('shop/secret/db', '.data.password'));

      // The race at its worst: the clusters meet the file while their Kustomizations are still the old ones.
      const keepers = rig.expected().filter((name) => name.includes('.'));
      for (const name of keepers) await rig.tool.pause(name, true);
      await rig.edge.must('apply -f -', {
        input: [object('v1', 'Secret', 'flux-system/sops-keys', { stringData: { 'age.agekey': key } })],
      });
      await rig.merge({ 'db.yaml': encrypted });
      await isInTrouble(/decrypt/);
      expect(await password()).toBe('one');
      for (const name of keepers) await rig.tool.pause(name, false);
      await rig.settle();
      expect(await password()).toBe('two');

      const ciphertext = /ENC\[.*\]/.exec(encrypted)[0];
      await rig.both([
        '-n',
        'shop',
        'patch',
        'secret',
        'db',
        '-p',
        JSON.stringify({ stringData: { password: ciphertext } }),
      ]);
      const found = (await rig.drift()).map(({ drift }) => drift);
      expect(found).toMatchObject(
        Array(2).fill([{ name: 'db', fields: [{ field: 'data.password', live: '(still encrypted)' }] }]),
      );
      await rig.change({ 'db.yaml': null, 'db-policy.yaml': null });
    },
  );
}
