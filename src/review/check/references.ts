import { memoize } from '../../base/collections.js';
import { pathsMatching, stringAt, valueAt } from '../../base/json.js';
import type { Fleet } from '../../model/fleet.js';
import type { Interpreters } from '../../model/interpreters.js';
import { describe, groupKindOf, type Identity, identityKey, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { type Reference, referencesOf } from '../../render/place/dependencies.js';
import { isSystemNamespace } from '../../render/place/winner.js';
import { about, type FindingSink } from '../finding.js';

/** Made by the cluster or by Istio in every namespace. */
const ALWAYS_THERE = ['kube-root-ca.crt', 'istio-ca-root-cert', 'openshift-service-ca.crt'];

/** Kinds whose controller makes a Secret, with the field that names it. Without that field, it has their own name. */
const SECRET_MAKERS: Readonly<Record<string, readonly string[]>> = {
  'ExternalSecret.external-secrets.io': ['spec', 'target', 'name'],
  'SealedSecret.bitnami.com': ['spec', 'template', 'metadata', 'name'],
  'Certificate.cert-manager.io': ['spec', 'secretName'],
};

/** Each leads to a map with a `name`, and perhaps a `namespace` and a `kind`. */
const SERVICE_FIELDS: Readonly<Record<string, readonly string[]>> = {
  'Ingress.networking.k8s.io': ['spec.defaultBackend.service', 'spec.rules.*.http.paths.*.backend.service'],
  'HTTPRoute.gateway.networking.k8s.io': ['spec.rules.*.backendRefs.*'],
  'GRPCRoute.gateway.networking.k8s.io': ['spec.rules.*.backendRefs.*'],
  'APIService.apiregistration.k8s.io': ['spec.service'],
  'ValidatingWebhookConfiguration.admissionregistration.k8s.io': ['webhooks.*.clientConfig.service'],
  'MutatingWebhookConfiguration.admissionregistration.k8s.io': ['webhooks.*.clientConfig.service'],
};

const core = (kind: string, namespace: string | undefined, name: string): Identity => ({
  group: '',
  kind,
  namespace,
  name,
});

function serviceReferences(object: KubeObject): Reference[] {
  const { namespace } = object.metadata;
  if (groupKindOf(object) === 'VirtualService.networking.istio.io') {
    return ['http', 'tcp', 'tls']
      .flatMap((routes) => pathsMatching(object, [], `spec.${routes}.*.route.*.destination.host`.split('.')))
      .flatMap((path) => {
        const [, name, home = namespace] =
          /^([a-z0-9-]+)(?:\.([a-z0-9-]+)\.svc\.cluster\.local)?$/.exec(stringAt(object, path) ?? '') ?? [];
        return name ? [{ target: core('Service', home, name), path }] : [];
      });
  }
  return (SERVICE_FIELDS[groupKindOf(object)] ?? [])
    .flatMap((pattern) => pathsMatching(object, [], pattern.split('.')))
    .flatMap((path) => {
      const [name, kind = 'Service', home = namespace] = ['name', 'kind', 'namespace'].map((key) =>
        stringAt(object, [...path, key]),
      );
      return name && kind === 'Service' ? [{ target: core(kind, home, name), path }] : [];
    });
}

function neededBy({ object, generated, source }: PlacedObject, interpreters: Interpreters): Reference[] {
  if (generated) return [];
  const { namespace } = object.metadata;
  const hasOwnNamespace = namespace !== undefined && namespace !== 'default' && !isSystemNamespace(namespace);
  // A chart's hooks often make its Secrets.
  const mayBeMade = ({ kind }: Identity): boolean => kind === 'Secret' && source.yielded?.chart?.hasHooks === true;
  const used = referencesOf(object, interpreters).filter(
    ({ path, target, rule }) =>
      !rule?.optional &&
      !rule?.label &&
      !mayBeMade(target) &&
      valueAt(object, [...path.slice(0, -1), 'optional']) !== true &&
      !ALWAYS_THERE.includes(target.name),
  );
  return [
    ...used,
    ...serviceReferences(object),
    ...(hasOwnNamespace ? [{ target: core('Namespace', undefined, namespace), path: ['metadata', 'namespace'] }] : []),
  ];
}

function secretMadeBy({ object }: PlacedObject): string | undefined {
  const path = SECRET_MAKERS[groupKindOf(object)];
  return path && identityKey(core('Secret', object.metadata.namespace, stringAt(object, path) ?? object.metadata.name));
}

export function referenceChecker(
  { resources, interpreters }: Fleet,
  report: FindingSink,
): (cluster: string, objects: readonly PlacedObject[], alsoVisible: readonly PlacedObject[]) => void {
  const inRepo = new Set(resources.map(({ key }) => key));
  const needs = memoize((placed: PlacedObject) =>
    neededBy(placed, interpreters).map((reference) => ({ ...reference, key: identityKey(reference.target) })),
  );
  const made = memoize(secretMadeBy);
  /** `alsoVisible` are the objects of a primary's remotes, whose Services its Istio objects may name. */
  return (cluster, objects, alsoVisible) => {
    const present = new Set<string | undefined>();
    for (const placed of objects) present.add(placed.key).add(made(placed));
    const ofRemotes = new Set(alsoVisible.map(({ key }) => key));
    for (const placed of objects) {
      for (const { target, path, key, rule: declared } of needs(placed)) {
        if (present.has(key) || (placed.object.kind === 'VirtualService' && ofRemotes.has(key))) continue;
        const what = `it needs ${describe(target)}`;
        if (inRepo.has(key)) {
          report(
            cluster,
            about(
              placed,
              path,
              'missing-reference',
              `${what}, which is not placed here`,
              'Set propagateDeps, or select it in a policy.',
            ),
          );
        } else {
          const rule =
            !declared && (target.kind === 'ConfigMap' || target.kind === 'ServiceAccount')
              ? 'missing-reference'
              : 'external-reference';
          const observed = about(
            placed,
            path,
            rule,
            `${what}, which is not in the repo`,
            'Add it. If something else makes it, waive the rule.',
          );
          // One finding for a Namespace, not one for each object in it.
          report(
            cluster,
            target.kind === 'Namespace'
              ? { ...observed, subject: target, message: 'objects are placed in it, and it is not in the repo' }
              : observed,
          );
        }
      }
    }
  };
}
