import { describe, expect, test } from 'vitest';
import { renderRevision } from '../../src/render/revisions.js';
import { checkRendering } from '../../src/review/review.js';
import { writeFiles } from '../support/files.js';
import { cluster, configMap, deployment, namespace, object, placed, podTemplate, synced } from '../support/objects.js';
import { claim } from '../support/repo.js';
import { checked, diffOf } from '../support/review.js';

const around = (tool, ...objects) => [synced(tool), cluster('east'), ...placed([configMap('keep')]), ...objects];
const marked = (one, annotations) => ({ ...one, metadata: { ...one.metadata, annotations } });
const [ARGO_KEEP, FLUX_KEEP] = [
  { 'argocd.argoproj.io/sync-options': 'Prune=false' },
  { 'kustomize.toolkit.fluxcd.io/prune': 'disabled' },
];
const crd = object('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'as.example.com', {
  spec: { group: 'example.com', scope: 'Cluster', names: { kind: 'A', plural: 'as' }, versions: [] },
});

describe.each(['argocd', 'flux'])('under %s', (tool) => {
  const isArgo = tool === 'argocd';

  test.each([
    ["Argo CD's protection", marked(claim('data'), ARGO_KEEP), !isArgo],
    ["Flux's protection", marked(claim('data'), FLUX_KEEP), isArgo],
    [
      'protection in a file that is skipped',
      marked(claim('data'), {
        ...ARGO_KEEP,
        ...FLUX_KEEP,
        'argocd.argoproj.io/hook': 'Skip',
        'kustomize.toolkit.fluxcd.io/ssa': 'IfNotPresent',
      }),
      true,
    ],
    ["a Helm hook's claim", marked(claim('data'), { 'helm.sh/hook': 'pre-install' }), !isArgo],
    ['a definition', crd, !isArgo],
    ['the Namespace default', namespace('default'), false],
  ])('%s', async (_, one, isDeleted) => {
    const { objects, dangers } = await diffOf(around(tool, ...placed([one])), around(tool));
    expect([objects.map(({ action }) => action), dangers.length]).toEqual([
      [isDeleted ? 'removed' : 'orphaned'],
      Number(isDeleted),
    ]);
  });

  test('a claim whose file stays goes with its Namespace', async () => {
    const { ids } = await checked(
      around(tool, ...placed([claim('shop/data')])),
      around(tool, namespace('shop'), ...placed([claim('shop/data')])),
    );
    expect(ids).toEqual(expect.arrayContaining(['deleted-namespace', 'deleted-volume']));
  });

  test('a StatefulSet may take its claims along', async () => {
    const db = (whenDeleted) =>
      placed([
        object('apps/v1', 'StatefulSet', 'db', { spec: { persistentVolumeClaimRetentionPolicy: { whenDeleted } } }),
      ]);
    expect((await checked(around(tool), around(tool, ...db('Delete')))).ids).toEqual(['deleted-volume']);
    expect((await checked(around(tool), around(tool, ...db('Retain')))).ids).toEqual([]);
  });

  test('an object that the tool makes anew may change any field, but a claim then loses its data', async () => {
    const force = {
      'argocd.argoproj.io/sync-options': 'Force=true,Replace=true',
      'kustomize.toolkit.fluxcd.io/force': 'enabled',
    };
    const job = (image) =>
      object('batch/v1', 'Job', 'once', {
        annotations: force,
        spec: { template: podTemplate('once', { container: { image }, restartPolicy: 'Never' }) },
      });
    const volume = (storageClassName) => ({
      ...marked(claim('data'), force),
      spec: { ...claim('data').spec, storageClassName },
    });
    const [before, after] = ['a', 'b'].map((word) => around(tool, ...placed([job(word), volume(word)])));
    expect((await checked(after, before)).ids).toEqual(['deleted-volume']);
  });
});

test.each([
  ['2030-01-31T23:00:00Z', { name: 'web' }, []],
  ['2030-02-01T00:00:00Z', { name: 'web' }, ['expired-exception']],
  ['2030-01-31T23:00:00Z', { namespace: 'default' }, ['undone-exception']],
])('at %s, an exception for %j gives %j', async (time, rule, ids) => {
  const guard = { exceptions: [{ ...rule, until: '2030-01-31', reason: 'Sale' }] };
  const dir = writeFiles({
    'fleet.yaml': [synced('flux', { guard }), cluster('east'), ...placed([deployment('web')])],
  });
  const { findings } = await checkRendering(await renderRevision(dir, undefined), undefined, Date.parse(time));
  expect(findings.map((one) => one.rule)).toEqual(ids);
});
