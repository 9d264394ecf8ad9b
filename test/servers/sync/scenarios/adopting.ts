import { expect, test } from 'vitest';
import { retireArgo, retireFlux } from '../../../../src/adopt/import/takeover.js';
import { configMap, deployment, namespace, object, only, placed } from '../../../support/objects.js';
import { root } from '../../../support/releases.js';

/** A parent that keeps an Application and a set applied, each armed to delete what it made. */
function underArgo(repoURL) {
  const spec = (path) => ({
    project: 'default',
    source: { repoURL, targetRevision: 'main', path },
    destination: { server: 'https://kubernetes.default.svc', namespace: 'argocd' },
    syncPolicy: { automated: { prune: true, selfHeal: true } },
  });
  const application = (name, path) => {
    const one = object('argoproj.io/v1alpha1', 'Application', `argocd/${name}`, { spec: spec(path) });
    return { ...one, metadata: { ...one.metadata, finalizers: ['resources-finalizer.argocd.argoproj.io'] } };
  };
  const template = { metadata: { name: 'old-{{part}}' }, spec: spec('old/{{part}}') };
  const set = object('argoproj.io/v1alpha1', 'ApplicationSet', 'argocd/old', {
    spec: { generators: [{ list: { elements: [{ part: 'conf' }] } }], template },
  });
  const [parent, children] = [application('old', 'old/cluster'), [application('old-web', 'old/web'), set]];
  return { parent: [parent], children, commands: retireArgo([parent, ...children, application('old-conf')]) };
}

function underFlux(url) {
  const named = (name, path) =>
    root(path, { interval: '1m', sourceRef: { kind: 'GitRepository', name: 'flux-system' } }, name);
  const repository = object('source.toolkit.fluxcd.io/v1', 'GitRepository', 'flux-system/flux-system', {
    spec: { url, ref: { branch: 'main' } },
  });
  const children = ['web', 'conf'].map((part) => named(`old-${part}`, `./old/${part}`));
  return { parent: [repository, named('flux-system', './old/cluster')], children, commands: retireFlux(children) };
}

export function adopting(rig) {
  test("import's steps hand running workloads over, and delete none", async () => {
    const { parent, children, commands } = (rig.isArgo ? underArgo : underFlux)(rig.remote.url);
    const uids = () =>
      rig.edge.must('-n old get namespace/old deployment/web configmap/conf -o jsonpath={.items[*].metadata.uid}');
    const managed = () => rig.edge.must('-n old get deployments,configmaps -l fleetmoor.dev/managed -o name');
    rig.repo.push({
      '.fleetmoorignore': '/old\n',
      'old/cluster/all.yaml': [namespace('old'), ...children],
      'old/cluster/flux-system/kustomization.yaml': [{ namespace: 'flux-system', resources: [] }],
      'old/web/web.yaml': [deployment('old/web')],
      'old/conf/conf.yaml': [configMap('old/conf')],
    });
    await rig.edge.must('apply -f -', { input: parent });
    const before = await rig.eventually(uids);

    for (const args of commands) await rig.edge.must(args);
    const [settings, ...more] = rig.fleet()['fleet.yaml'];
    await rig.change({
      'fleet.yaml': [{ ...settings, spec: { ...settings.spec, expand: ['Kustomization'] } }, ...more],
      'adopted.yaml': [
        namespace('old'),
        ...placed(
          ['web', 'conf'].map((part) => root(`./old/${part}`, {}, part)),
          only('edge'),
        ),
      ],
    });
    if (!rig.isArgo) {
      const narrowed = '{"spec":{"path":"./old/cluster/flux-system","suspend":false}}';
      await rig.edge.must(`-n flux-system patch kustomization flux-system --type=merge -p ${narrowed}`);
      await rig.eventually(async () =>
        expect(
          await rig.edge.must('-n flux-system get kustomization flux-system -o jsonpath={.status.inventory.entries}'),
        ).toMatch(/^(\[\])?$/),
      );
      await rig.edge.must('-n flux-system delete kustomization,gitrepository flux-system');
    }
    expect([await uids(), await managed(), Object.keys(await rig.states()).sort()]).toEqual([
      before,
      'deployment.apps/web\nconfigmap/conf\n',
      rig.expected().sort(),
    ]);
    await rig.change({ ...rig.fleet(), 'adopted.yaml': null });
  });
}
