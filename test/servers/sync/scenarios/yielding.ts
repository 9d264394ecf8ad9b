import { expect, test } from 'vitest';
import { autoscaler, configMap, deployment, only, placed } from '../../../support/objects.js';
import { ONCALL } from '../rig.js';

const IMAGES = '.spec.template.spec.containers[*].image';

/** What the tool must leave alone. */
export function yielding(rig) {
  const api = (image) => deployment('shop/api', { replicas: 1, container: { image } });

  test('a new autoscaler is not fought, also where only some clusters have it', async () => {
    const scaler = autoscaler('shop/api', 'api');
    scaler.spec.minReplicas = 3;
    const replicas = (cluster) => cluster.must('-n shop get deployment api -o jsonpath={.spec.replicas}');
    await rig.change({ 'api.yaml': placed([api('app:1')]) });
    for (const [names, expected] of [
      [['east'], ['1', '3']],
      [
        ['east', 'edge'],
        ['3', '3'],
      ],
    ]) {
      await rig.merge({ 'scaler.yaml': placed([scaler], only(...names)) });
      await rig.eventually(async () => expect(await Promise.all(rig.clusters.map(replicas))).toEqual(expected));
      await rig.settle();
    }
    await rig.change({ 'api.yaml': placed([api('app:2')]) });
    expect(await rig.field('shop/deployment/api', '.spec.replicas')).toBe('3');
    await rig.change({ 'scaler.yaml': null, 'api.yaml': null });
  });

  test("the guard's ignore and exceptions are not undone, until they are removed", async () => {
    const two = deployment('shop/two', { replicas: 1 });
    two.spec.template.spec.containers.push({ name: 'side', image: 'side:1' });
    const files = (size) => ({ 'two.yaml': placed([two, configMap('shop/state', { size })]) });
    const until = '2999-01-01';
    await rig.change({
      ...files('1'),
      ...rig.fleet({
        ignore: [{ kind: 'ConfigMap', name: 'state' }],
        exceptions: [
          {
            kind: 'Deployment',
            name: 't*',
            paths: ['/spec/replicas', '/spec/template/spec/containers/side/image'],
            until,
            reason: 'Sale',
          },
          {
            kind: 'Deployment',
            namespace: 'shop',
            paths: ['/spec/template/spec/containers/*/resources'],
            until,
            reason: 'Sizing',
          },
        ],
      }),
    });
    await rig.guarded();
    const edits = [
      'scale deployment two --replicas=2',
      'set image deployment/two side=side:2',
      'set resources deployment/two -c main --limits=cpu=2',
      'patch configmap state -p {"data":{"size":"9"}}',
    ];
    for (const edit of edits) expect(await rig.both(`-n shop ${edit}`)).not.toContain('failed');
    const live = async () => [
      await rig.field(
        'shop/deployment/two',
        `.spec.replicas} {${IMAGES}} {.spec.template.spec.containers[0].resources.limits.cpu`,
      ),
      await rig.field('shop/configmap/state', '.data.size'),
    ];
    await rig.provoke();
    expect(await live()).toEqual(['2 app:1 side:2 2', '9']);

    two.spec.template.spec.containers[0].image = 'app:2';
    const { findings } = await rig.merge(files('2'));
    expect(findings).toMatchObject([{ rule: 'ignored-change', object: { name: 'state' } }]);
    await rig.atRest();
    expect(await live()).toEqual(['2 app:2 side:2 2', '9']);

    // An ignored field that the repo drops must not stop the sync.
    const sized = deployment('shop/sized', { container: { resources: { limits: { cpu: '1' } } } });
    for (const one of [sized, deployment('shop/sized')]) {
      await rig.merge({ 'sized.yaml': placed([one]) });
      await rig.atRest();
    }

    await rig.merge({ ...rig.fleet(), 'sized.yaml': null });
    await rig.eventually(async () => expect(await live()).toEqual([expect.stringMatching(/^1 app:2 side:1/), '2']));
    await rig.change({ 'two.yaml': null });
  });

  test("a rollout restart rolls the pods once, by the manual's command", async () => {
    const stamp = () => rig.east.must('-n shop get deployment web -o jsonpath={.spec.template.metadata.annotations}');
    await rig.guarded();
    await rig.both(
      `-n shop rollout restart deployment web${rig.isArgo ? '' : ' --field-manager=flux-client-side-apply'}`,
    );
    await rig.settle();
    expect(await stamp()).toContain('restartedAt');
  });

  test('a change by break-glass is undone, and a field that it adds is by Flux alone', async () => {
    await rig.both('-n shop patch configmap conf -p {"data":{"key":"edited","added":"x"}}', ONCALL);
    await rig.eventually(async () => expect(await rig.field('shop/configmap/conf', '.data.key')).toBe('value'));
    await rig.atRest();
    expect(await rig.field('shop/configmap/conf', '.data.added')).toBe(rig.isArgo ? 'x' : '');
    await rig.both('-n shop patch configmap conf -p {"data":{"added":null}}');
    await rig.settle();
  });
}
