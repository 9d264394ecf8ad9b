import { byName, compareText, getOrCreate, unique } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { objectAt } from '../../../base/json.js';
import { listOf } from '../../../base/wording.js';
import type { Declaration } from '../../../model/fleet.js';
import { describe, type Labels, labelsOf, labelValue } from '../../../model/kube/identity.js';
import { Remarks } from '../../../model/remarks.js';
import { matchesLabels } from '../../../model/selectors.js';
import { unknownIdentity } from '../services/calls.js';
import type { Catalog, MeshService } from '../services/catalog.js';
import { isIgnored } from '../services/inventory.js';
import { ENV_KEY } from '../services/workloads.js';

type Tuning = Declaration<unknown>;

function selectorOf({ spec }: Tuning): Labels {
  return objectAt(spec, ['selector']) as Labels;
}

function declaredEnv(tuning: Tuning): string | undefined {
  const [{ labels, annotations }, selector] = [tuning, selectorOf(tuning)];
  return annotations[ENV_KEY] || labels[ENV_KEY] || selector[ENV_KEY] || labels.env || selector.env;
}

/** The older form selects a Service by its labels. Pod labels count too, as people mean the same by them. */
function byServiceLabels(tuning: Tuning, { services }: Catalog): MeshService[] {
  const matchLabels = Object.fromEntries(
    Object.entries(selectorOf(tuning)).filter(([key]) => key !== ENV_KEY && key !== 'env'),
  );
  if (Object.keys(matchLabels).length === 0) return [];
  return services.filter(
    ({ env, backends }) =>
      env === (declaredEnv(tuning) ?? env) &&
      backends.some(
        ({ service, workload }) =>
          workload.namespace === tuning.namespace &&
          [labelsOf(service.object), workload.podLabels].some((labels) => matchesLabels({ matchLabels }, labels)),
      ),
  );
}

function servicesOf(tuning: Tuning, catalog: Catalog, identityLabel: string, remarks: Remarks): MeshService[] {
  const nothing = (message: string, remedy: string): [] => {
    remarks.warn(['metadata'], `it has no effect: ${message}`, remedy);
    return [];
  };
  const identity = labelValue(tuning.labels, identityLabel) || labelValue(selectorOf(tuning), identityLabel);
  if (!identity) {
    const selected = byServiceLabels(tuning, catalog);
    return selected.length > 0
      ? selected
      : nothing('it names no identity, and selects no Service in its namespace', `Give it the label ${identityLabel}.`);
  }
  const services = catalog.byIdentity.get(identity);
  if (!services) return nothing(...unknownIdentity(identity, catalog));
  const env = declaredEnv(tuning) ?? 'default';
  const service = services.find((one) => one.env === env);
  if (!service)
    return nothing(
      `${identity} has no env ${env}, only ${listOf(services.map((one) => one.env))}`,
      `Set the annotation ${ENV_KEY}.`,
    );
  const namespaces = unique(service.workloads.map(({ namespace }) => namespace));
  return namespaces.includes(tuning.namespace ?? '')
    ? [service]
    : nothing(`${identity} runs in the namespace ${listOf(namespaces)}`, 'Move it there.');
}

/** Admiral's order of traffic policies, short of their age. Below zero if `a` wins. */
export function byPriority(a: Tuning, b: Tuning): number {
  const priority = ({ labels }: Tuning): number =>
    /^[-+]?\d+$/.test(labels.priority ?? '') ? Number(labels.priority) : 0;
  const [aTime, bTime] = [a.annotations.lastUpdatedAt, b.annotations.lastUpdatedAt];
  return priority(b) - priority(a) || (aTime && bTime ? compareText(bTime, aTime) : 0);
}

/** Ties declarations of one kind to their services. For each service one wins whole. */
export function bind<T extends Tuning>(
  tunings: readonly T[],
  catalog: Catalog,
  identityLabel: string,
  diagnostics: Diagnostics,
  order: (a: T, b: T) => number = () => 0,
): Map<MeshService, T> {
  const rivals = new Map<MeshService, T[]>();
  const findingsOn = (tuning: T): Remarks => new Remarks(tuning, diagnostics).fromRoot();
  for (const tuning of tunings.filter((one) => !isIgnored(one))) {
    for (const service of servicesOf(tuning, catalog, identityLabel, findingsOn(tuning)))
      getOrCreate(rivals, service, () => []).push(tuning);
  }
  return new Map(
    [...rivals].map(([service, all]) => {
      const [winner, ...losers] = all.toSorted((a, b) => order(a, b) || byName(a, b)) as [T, ...T[]];
      for (const loser of losers.filter((one) => order(winner, one) === 0)) {
        findingsOn(loser).warn(
          ['metadata'],
          `it ties with ${describe(winner)} for ${service.host}, and loses by name`,
          'Remove one of the two.',
        );
      }
      return [service, winner];
    }),
  );
}
