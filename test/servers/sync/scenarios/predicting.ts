import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderRevision } from '../../../../src/render/revisions.js';
import { diffFleets } from '../../../../src/review/diff/diff.js';
import { configMap, namespace, only, placed } from '../../../support/objects.js';
import { claim } from '../../../support/repo.js';
import { custom, definition, KEEP, SUSPENDED } from '../fixtures.js';

const [CELLS, ROUNDS] = [6, 6];
const often = (yes, no) => fc.integer({ min: 1, max: yes + no }).map((draw) => draw <= yes);

const policy = fc.record({
  isThere: often(3, 1),
  isProtected: often(1, 3),
  isSuspended: often(1, 5),
  clusters: fc.constantFrom(['east', 'edge'], ['east', 'edge'], ['east'], ['edge']),
});
/** A Namespace with a ConfigMap, a claim and a custom object, and that object's definition. */
const cell = fc.record({
  hasNamespace: often(3, 1),
  hasDefinition: often(3, 1),
  policies: fc.tuple(policy, policy, policy),
});

function objectsOf({ hasNamespace, hasDefinition, policies }, index) {
  const [space, kind] = [`cell-${index}`, `Thing${'ABCDEFGH'[index]}`];
  const members = [
    configMap(`${space}/conf-${index}`),
    claim(`${space}/data-${index}`),
    hasDefinition && custom(kind, `${space}/one`),
  ];
  const ruled = members.flatMap((object, at) => {
    const { isThere, isProtected, isSuspended, clusters } = policies[at];
    return object && isThere && hasNamespace
      ? placed([object], only(...clusters), { ...(isProtected && KEEP), ...(isSuspended && SUSPENDED) })
      : [];
  });
  return [...(hasNamespace ? [namespace(space)] : []), ...(hasDefinition ? placed([definition(kind)]) : []), ...ruled];
}

export function predicting(rig) {
  /** By `cluster Kind/namespace/name`, what is there and not on its way out. */
  async function census() {
    const found = new Map();
    for (const { name, api } of rig.clusters) {
      const list = async (path, kind) => ((await api('GET', path)).body.items ?? []).map((item) => ({ ...item, kind }));
      const definitions = await list(
        '/apis/apiextensions.k8s.io/v1/customresourcedefinitions',
        'CustomResourceDefinition',
      );
      const things = definitions.filter(({ spec }) => spec.names.kind.startsWith('Thing'));
      const lists = await Promise.all([
        list('/api/v1/namespaces', 'Namespace'),
        list('/api/v1/configmaps', 'ConfigMap'),
        list('/api/v1/persistentvolumeclaims', 'PersistentVolumeClaim'),
        ...things.map(({ spec: { names } }) => list(`/apis/example.com/v1/${names.plural}`, names.kind)),
      ]);
      for (const { kind, metadata } of [...things, ...lists.flat()])
        found.set(`${name} ${kind}/${metadata.namespace ?? ''}/${metadata.name}`, metadata);
    }
    return found;
  }

  test('what goes is what diff and check said would go', async () => {
    const rounds = fc.sample(fc.array(cell, { minLength: CELLS, maxLength: CELLS }), {
      seed: 13,
      numRuns: ROUNDS,
      unbiased: true,
    });
    const seen = { removed: 0, orphaned: 0 };
    for (const cells of [...rounds, []]) {
      const [before, { rendering: base }] = [await census(), await renderRevision(rig.repo.work, 'HEAD')];
      const { findings } = await rig.change({ 'cells.yaml': [namespace('cells'), ...cells.flatMap(objectsOf)] });
      await rig.eventually(async () =>
        expect([...(await census())].filter(([, { deletionTimestamp }]) => deletionTimestamp)).toEqual([]),
      );
      const [after, { rendering: head }] = [await census(), await renderRevision(rig.repo.work, 'HEAD')];
      const { objects, dangers } = diffFleets(base, head);
      const idsOf = ({ kind, namespace: space = '', name }, clusters) =>
        clusters.map((cluster) => `${cluster} ${kind}/${space}/${name}`);
      const predicted = new Map(objects.flatMap((one) => idsOf(one, one.clusters).map((id) => [id, one.action])));
      const warned = (list) =>
        list
          .filter(({ rule }) => rule.startsWith('deleted-'))
          .flatMap(({ object, clusters }) => idsOf(object, clusters))
          .sort();
      expect(warned(findings)).toEqual(warned(dangers));

      for (const [cluster, held] of base.objects) {
        for (const { object, suspended } of held) {
          const [id] = idsOf({ kind: object.kind, ...object.metadata }, [cluster]);
          if (!before.has(id)) continue;
          const went = after.get(id)?.uid !== before.get(id).uid;
          // Two commits cannot show whether protection arrived before a suspension, so the worse case is foretold.
          const isUnknowable = suspended && /Prune=false|disabled/.test(JSON.stringify(before.get(id).annotations));
          if (!isUnknowable || went) expect([id, went]).toEqual([id, predicted.get(id) === 'removed']);
          if (went && /Namespace|Claim|Definition/.test(object.kind)) expect(warned(dangers)).toContain(id);
          if (predicted.get(id) in seen) seen[predicted.get(id)]++;
        }
      }
    }
    expect(Math.min(seen.removed, seen.orphaned), JSON.stringify(seen)).toBeGreaterThan(15);
    await rig.change({ 'cells.yaml': null });
  });
}
