import { getOrCreate, unique } from '../../base/collections.js';
import { startOf } from '../../base/diagnostics.js';
import { child, objectAt, stringAt, valueAt } from '../../base/json.js';
import type { Interpreters } from '../../model/interpreters.js';
import { type KubeObject, type Labels, labelsOf } from '../../model/kube/identity.js';
import { formatMillis, parseMillis } from '../../model/kube/quantity.js';
import { matchesLabels } from '../../model/selectors.js';
import { added, combineRequests, podRequests, type Requests } from '../../render/place/room.js';

/** Less than this share of a figure is noise. */
const NOISE = 0.1;

/** A pod is the fleet's if it has all the labels that one of the fleet's templates in its namespace gives. */
export function ownPodTest(objects: readonly KubeObject[], interpreters: Interpreters): (pod: KubeObject) => boolean {
  const templates = new Map<string, Map<string, Labels>>();
  for (const object of objects) {
    for (const labels of interpreters.podSpecsOf(object).map((path) => labelsOf(objectAt(object, path.slice(0, -1))))) {
      if (Object.keys(labels).length > 0)
        getOrCreate(templates, object.metadata.namespace ?? '', () => new Map<string, Labels>()).set(
          JSON.stringify(labels),
          labels,
        );
    }
  }
  return (pod) =>
    [...(templates.get(pod.metadata.namespace ?? '')?.values() ?? [])].some((matchLabels) =>
      matchesLabels({ matchLabels }, labelsOf(pod)),
    );
}

/** Of the nodes that are not cordoned, less what these pods on them ask for. */
export function freeCapacity(readyNodes: readonly KubeObject[], pods: readonly KubeObject[]): Record<string, string> {
  const nodes = readyNodes.filter((node) => valueAt(node, ['spec', 'unschedulable']) !== true);
  const names = new Set(nodes.map(({ metadata }) => metadata.name));
  const total = combineRequests(
    nodes.map(
      (node): Requests =>
        new Map(
          Object.entries(objectAt(node, ['status', 'allocatable'])).map(([name, amount]) => [
            name,
            parseMillis(amount) ?? 0n,
          ]),
        ),
    ),
    added,
  );
  const used = combineRequests(
    pods
      .filter((pod) => names.has(stringAt(pod, ['spec', 'nodeName']) ?? ''))
      .map(
        (object) =>
          new Map([...podRequests({ object, locate: () => startOf('') }, ['spec'], ['requests']), ['pods', 1000n]]),
      ),
    added,
  );
  const free = [...total]
    .filter(([, amount]) => amount > 0n)
    .map(([name, amount]): [string, string] => {
      const left = amount - (used.get(name) ?? 0n);
      return [name, name === 'pods' ? String(left > 0n ? left / 1000n : 0n) : formatMillis(left > 0n ? left : 0n)];
    });
  return { pods: '0', ...Object.fromEntries(free) };
}

export function hasMoved(before: object, now: object): boolean {
  return unique([...Object.keys(before), ...Object.keys(now)]).some((name) => {
    const [was = 0, is = 0] = [before, now].map((list) => Number(parseMillis(child(list, name)) ?? 0n));
    return Math.abs(is - was) > NOISE * Math.max(was, is);
  });
}
