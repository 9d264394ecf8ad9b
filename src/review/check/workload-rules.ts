import { getOrCreate, memoize } from '../../base/collections.js';
import { objectAt, valueAt } from '../../base/json.js';
import type { Fleet } from '../../model/fleet.js';
import { scaleTargetOf } from '../../model/kube/autoscalers.js';
import { groupKindOf, identityKey, type KubeObject, type Labels, labelsOf } from '../../model/kube/identity.js';
import type { ClusterObjects, PlacedObject } from '../../model/placed.js';
import { matchesLabels } from '../../model/selectors.js';
import { about, type FindingSink } from '../finding.js';

interface Pods {
  readonly key: string;
  readonly labels: Labels;
}

/** Which of the repo's workloads a Service selects. Pods that an operator makes are not known, so their Services select none. */
function workloadFinder({ resources, interpreters }: Fleet): (service: KubeObject) => string[] {
  const byLabel = new Map<string, Pods[]>();
  for (const { key, object } of resources) {
    for (const labels of interpreters.podSpecsOf(object).map((path) => labelsOf(objectAt(object, path.slice(0, -1))))) {
      for (const pair of Object.entries(labels))
        getOrCreate(byLabel, `${object.metadata.namespace ?? ''} ${pair.join('=')}`, () => []).push({ key, labels });
    }
  }
  return (service) => {
    const matchLabels = objectAt(service, ['spec', 'selector']) as Labels;
    const lists = Object.entries(matchLabels).map(
      (pair) => byLabel.get(`${service.metadata.namespace ?? ''} ${pair.join('=')}`) ?? [],
    );
    const [shortest = []] = lists.sort((a, b) => a.length - b.length);
    return [...new Set(shortest.filter(({ labels }) => matchesLabels({ matchLabels }, labels)).map(({ key }) => key))];
  };
}

export function checkWorkloads(fleet: Fleet, objects: ClusterObjects, report: FindingSink): void {
  const find = workloadFinder(fleet);
  const selectedBy = memoize(({ object }: PlacedObject) => (groupKindOf(object) === 'Service' ? find(object) : []));
  const scaledBy = memoize(({ object }: PlacedObject) => {
    const target = scaleTargetOf(object);
    return target && identityKey(target);
  });
  // Istio joins a Service's endpoints across clusters, and its name must resolve in each.
  const inMesh = new Set(
    fleet.clusters
      .filter(({ spec }) => spec.mesh)
      .flatMap(({ name }) => objects.get(name)?.map(({ key }) => key) ?? []),
  );

  for (const { name, spec } of fleet.clusters) {
    const here = new Map(objects.get(name)?.map((placed) => [placed.key, placed]));
    for (const placed of here.values()) {
      const workloads = selectedBy(placed);
      if (workloads.length > 0 && !workloads.some((key) => here.has(key) || (spec.mesh && inMesh.has(key)))) {
        report(
          name,
          about(
            placed,
            ['spec', 'selector'],
            'service-without-workload',
            'the workload that it selects is not placed here',
            'Give both the same clusters.',
          ),
        );
      }
      const scaled = here.get(scaledBy(placed) ?? '');
      if (scaled && valueAt(scaled.object, ['spec', 'replicas']) !== undefined) {
        const message = `it declares replicas, which the ${placed.object.kind} ${placed.object.metadata.name} controls`;
        report(
          name,
          about(
            scaled,
            ['spec', 'replicas'],
            'replicas-under-autoscaler',
            message,
            "Leave replicas out, and set the autoscaler's minimum.",
          ),
        );
      }
    }
  }
}
