import { groupBy, unique } from '../../base/collections.js';
import { FLUX_SYSTEM } from '../../model/flux.js';
import type { KubeObject } from '../../model/kube/identity.js';

// kubectl's arguments that take the old set-up's objects away, and leave all that they deployed running.

type Arguments = string[];

function inEachNamespace(
  objects: readonly KubeObject[],
  fallback: string,
  command: (names: string[]) => Arguments,
): Arguments[] {
  return [...groupBy(objects, ({ metadata }) => metadata.namespace ?? fallback)].map(([namespace, some]) => [
    '-n',
    namespace,
    ...command(unique(some.map(({ metadata }) => metadata.name)).sort()),
  ]);
}

const patch =
  (kind: string, change: object) =>
  (names: string[]): Arguments => ['patch', kind, ...names, '--type=merge', '-p', JSON.stringify(change)];

/** Without its finalizer an Application deletes nothing. A parent or a set would put that back, so it is taken off twice. */
export function retireArgo(objects: readonly KubeObject[]): Arguments[] {
  const [applications, sets] = ['Application', 'ApplicationSet'].map((kind) =>
    objects.filter((one) => one.kind === kind),
  ) as [KubeObject[], KubeObject[]];
  const disarm = inEachNamespace(
    applications,
    'argocd',
    patch('applications.argoproj.io', { metadata: { finalizers: null }, spec: { syncPolicy: null } }),
  );
  return [
    ...disarm,
    ...inEachNamespace(sets, 'argocd', (names) => [
      'delete',
      'applicationsets.argoproj.io',
      ...names,
      '--cascade=orphan',
    ]),
    ...disarm,
    ...inEachNamespace(applications, 'argocd', (names) => ['delete', 'applications.argoproj.io', ...names]),
  ];
}

const KUSTOMIZATIONS = 'kustomizations.kustomize.toolkit.fluxcd.io';

/** Flux's own Kustomization is only suspended, as it keeps Flux itself up to date. */
export function retireFlux(kustomizations: readonly KubeObject[]): Arguments[] {
  const disarm = inEachNamespace(
    kustomizations,
    FLUX_SYSTEM,
    patch(KUSTOMIZATIONS, { spec: { suspend: true, prune: false, deletionPolicy: 'Orphan' } }),
  );
  return [
    ['-n', FLUX_SYSTEM, ...patch(KUSTOMIZATIONS, { spec: { suspend: true } })([FLUX_SYSTEM])],
    ...disarm,
    ...disarm,
    ...inEachNamespace(kustomizations, FLUX_SYSTEM, (names) => ['delete', KUSTOMIZATIONS, ...names]),
  ];
}
