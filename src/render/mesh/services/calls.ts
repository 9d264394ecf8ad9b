import { getOrCreate } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import type { Path } from '../../../base/json.js';
import { didYouMean } from '../../../base/wording.js';
import type { Dependency } from '../../../model/fleet.js';
import { describeObject } from '../../../model/kube/identity.js';
import { partsOf } from '../../../model/policy-parts.js';
import { Remarks } from '../../../model/remarks.js';
import type { Catalog } from './catalog.js';

export const EVERYONE = '*';

/** One line of a Dependency, with a `*` destination spelt out. */
export interface Call {
  /** An identity, or `*`. */
  readonly source: string;
  readonly destination: string;
  readonly dependency: Dependency;
  readonly path: Path;
  /** It comes from a `*` destination, so nobody said that this one is needed. */
  readonly implied: boolean;
}

export interface Calls {
  readonly from: ReadonlyMap<string, readonly Call[]>;
  readonly to: ReadonlyMap<string, readonly Call[]>;
}

export function unknownIdentity(identity: string, { byIdentity }: Catalog): [message: string, remedy: string] {
  const remedy =
    didYouMean(identity, byIdentity.keys()) ??
    "Label a workload's pod template with it, and place that in a mesh cluster.";
  return [`no workload in the mesh has the identity ${identity}`, remedy];
}

export function callsOf(
  dependencies: readonly Dependency[],
  catalog: Catalog,
  identityLabel: string,
  diagnostics: Diagnostics,
): Calls {
  const [from, to] = [new Map<string, Call[]>(), new Map<string, Call[]>()];
  for (const dependency of dependencies) {
    const { source, destinations } = dependency.spec;
    const remarks = new Remarks(dependency, diagnostics);
    const named = partsOf(destinations, ['destinations']);
    for (const { value, path } of [{ value: source, path: ['source'] }, ...named]) {
      if (value !== EVERYONE && !catalog.byIdentity.has(value)) remarks.warn(path, ...unknownIdentity(value, catalog));
    }
    if ((dependency.spec.identityLabel ?? identityLabel) !== identityLabel) {
      remarks.warn(
        ['identityLabel'],
        `identityLabel is not read; identities come from the label ${identityLabel}`,
        "Set the Fleet's mesh.identityLabel.",
      );
    }
    for (const { value, path } of named) {
      for (const destination of value === EVERYONE ? catalog.byIdentity.keys() : [value]) {
        const call = { source, destination, dependency, path: ['spec', ...path], implied: value === EVERYONE };
        getOrCreate(from, source, () => []).push(call);
        getOrCreate(to, destination, () => []).push(call);
      }
    }
  }
  return { from, to };
}

/** A workload that only calls others needs no host. */
export function reportHostless({ services }: Catalog, calls: Calls, diagnostics: Diagnostics): void {
  for (const { identity, host, workloads, backends } of services) {
    const isCalled = calls.to.get(identity)?.some(({ implied }) => !implied);
    if (backends.length > 0 || (calls.from.has(identity) && !isCalled)) continue;
    const { object, source } = workloads[0].placed;
    const [reason, remedy] = workloads.every(({ type }) => type === 'caller')
      ? ['only a Deployment or a Rollout provides one', "Call its Service by that Service's own name."]
      : workloads.some(({ hasReplicas }) => hasReplicas)
        ? [
            'no Service beside it leads to it',
            "Place a Service with it whose selector is a part of the workload's spec.selector.matchLabels.",
          ]
        : ['it has no replicas in any mesh cluster', 'Give it replicas.'];
    diagnostics.warn(
      source.locate(),
      `${describeObject(object)} has the identity ${identity}, but there is no host ${host}: ${reason}`,
      remedy,
    );
  }
}
