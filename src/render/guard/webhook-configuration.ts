import { compareText, groupBy, unique } from '../../base/collections.js';
import { type JsonObject, valueAt } from '../../base/json.js';
import type { Callers } from '../../compare/allowances.js';
import { guardPolicy } from '../../compare/guard-policy.js';
import { GUARD_NAME, GUARD_NAMESPACE, type RenderedGuardSettings } from '../../model/guard.js';
import { autoscaledAmong } from '../../model/kube/autoscalers.js';
import { Definitions, isBuiltIn } from '../../model/kube/definitions.js';
import { holderName, holdersOf, isLasting } from '../../model/kube/holders.js';
import { groupKindOf, groupOf, keyOf, type KubeObject, MANAGED_LABEL } from '../../model/kube/identity.js';

/** A built-in kind's status route can change labels and annotations too. A custom kind's cannot. */
const WITH_STATUS = new Set(
  'Namespace Pod Service PersistentVolume PersistentVolumeClaim ResourceQuota ReplicationController Deployment StatefulSet DaemonSet ReplicaSet Job CronJob HorizontalPodAutoscaler PodDisruptionBudget Ingress CustomResourceDefinition APIService'.split(
    ' ',
  ),
);
/** The API server refuses an expression of over 100,000 characters. */
const LONGEST_NAME_LIST = 80_000;

function celList(items: readonly string[]): string {
  return `[${unique(items)
    .sort()
    .map((item) => JSON.stringify(item))
    .join(', ')}]`;
}

function isCaller(...all: (Callers | undefined)[]): string {
  const [users, groups] = [all.flatMap((one) => one?.users ?? []), all.flatMap((one) => one?.groups ?? [])];
  const [exact, globs] = [users.filter((user) => !user.includes('*')), users.filter((user) => user.includes('*'))];
  const patterns = globs.map((glob) => `^${glob.replace(/[.+?()[\]{}|^$\\]/g, '\\$&').replaceAll('*', '.*')}$`);
  const terms = [
    ...(exact.length > 0 ? [`request.userInfo.username in ${celList(exact)}`] : []),
    ...patterns.map((pattern) => `request.userInfo.username.matches(${JSON.stringify(pattern)})`),
    ...(groups.length > 0
      ? [`(has(request.userInfo.groups) && request.userInfo.groups.exists(g, g in ${celList(groups)}))`]
      : []),
  ];
  return `(${terms.join(' || ') || 'false'})`;
}

const optional = (field: string, fallback: string): string => `(has(${field}) ? ${field} : ${fallback})`;
const NAMESPACE = optional('request.namespace', '""');
const IS_OWN = `(${NAMESPACE} == "${GUARD_NAMESPACE}" || (${NAMESPACE} == "" && ${optional('request.name', '""')} == "${GUARD_NAME}"))`;
const IS_STOP = '(!has(object.spec) || !has(object.spec.replicas) || object.spec.replicas == 0)';
const changes = (map: string): string =>
  `${optional(`object.metadata.${map}`, '{}')} != ${optional(`oldObject.metadata.${map}`, '{}')}`;
const MORE_THAN_STATUS = `${optional('request.subResource', '""')} in ["", "scale", "resize", "ephemeralcontainers"] || ${changes('labels')} || ${changes('annotations')}`;

function rulesFor(
  objects: readonly KubeObject[],
  operations: string[],
  resourcesOf: (object: KubeObject) => string[],
): JsonObject[] {
  const oneOfEach = [...groupBy(objects, ({ apiVersion, kind }) => `${apiVersion} ${kind}`).values()].map(
    ([first]) => first,
  );
  return [...groupBy(oneOfEach, ({ apiVersion }) => apiVersion)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([apiVersion, ofVersion]) => ({
      apiGroups: [groupOf(apiVersion)],
      // With the version named, the API server converts a request at another to it.
      apiVersions: [apiVersion.slice(apiVersion.indexOf('/') + 1)],
      operations,
      resources: unique(ofVersion.flatMap(resourcesOf)).sort(),
      // The list is applied whole, so without its default one manager's would conflict with another's.
      scope: '*',
    }));
}

function subresourcesOf(object: KubeObject): string[] {
  if (!isBuiltIn(object) || !WITH_STATUS.has(object.kind)) return [];
  return [
    'status',
    ...(object.kind === 'Namespace' ? ['finalize'] : []),
    ...(object.kind === 'Pod' ? ['resize', 'ephemeralcontainers'] : []),
  ];
}

/** They have a scale subresource, also where a manifest gives no replicas. */
const SCALABLE =
  /^(ReplicationController|(Deployment|StatefulSet|ReplicaSet)\.apps|Rollout\.argoproj\.io|(CloneSet|StatefulSet|UnitedDeployment)\.apps\.kruise\.io)$/;

function isScalable(object: KubeObject, definitions: Definitions): boolean {
  if (definitions.of(object)) return valueAt(definitions.versionOf(object), ['subresources', 'scale']) !== undefined;
  return SCALABLE.test(groupKindOf(object)) || valueAt(object, ['spec', 'replicas']) !== undefined;
}

function inChunks(objects: readonly KubeObject[]): KubeObject[][] {
  let length = 0;
  const numbered = groupBy(objects, ({ metadata: { name, namespace = '' } }) =>
    Math.floor((length += name.length + namespace.length + 40) / LONGEST_NAME_LIST),
  );
  return [...numbered.values()];
}

/** A Scale has no labels, so the managed ones are listed by name. Of an autoscaled one, only a stop is the guard's affair. */
function isManagedScale(
  objects: readonly KubeObject[],
  definitions: Definitions,
  autoscaled: ReadonlyMap<string, boolean>,
): string {
  const id = `request.resource.resource + "/" + ${NAMESPACE} + "/" + request.name`;
  const byOthers = `!${isCaller(guardPolicy().autoscalers)}`;
  const conditionsOf = (object: KubeObject): string => {
    if (autoscaled.has(keyOf(object))) return ` && ${byOthers} && ${IS_STOP}`;
    return valueAt(object, ['spec', 'replicas']) === undefined ? ` && ${byOthers}` : '';
  };
  const nameOf = (object: KubeObject): string =>
    `${definitions.pluralOf(object)}/${object.metadata.namespace ?? ''}/${object.metadata.name}`;
  return [...groupBy(objects, conditionsOf)]
    .sort(([a], [b]) => compareText(a, b))
    .map(([conditions, some]) => `(${id} in ${celList(some.map(nameOf))}${conditions})`)
    .join(' || ');
}

/** The Namespaces and definitions that are not in the repo, and would take some of its objects along. */
function unrenderedHolders(objects: readonly KubeObject[], definitions: Definitions): KubeObject[] {
  const rendered = new Set(objects.map(holderName));
  const holders = new Map<string, KubeObject>();
  for (const object of objects) {
    const [inNamespace = '', ofKind = ''] = holdersOf(object);
    const { namespace } = object.metadata;
    if (namespace && !rendered.has(inNamespace) && !holders.has(inNamespace) && !isLasting(namespace))
      holders.set(inNamespace, { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } });
    if (rendered.has(ofKind) || holders.has(ofKind) || isBuiltIn(object)) continue;
    const name = `${definitions.pluralOf(object)}.${groupOf(object.apiVersion)}`;
    holders.set(ofKind, {
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name },
    });
  }
  return [...holders].sort(([a], [b]) => compareText(a, b)).map(([, holder]) => holder);
}

/**
 * Fails closed for managed objects only. Whoever must be able to work while the guard is down is left out by the API
 * server itself. A last entry, which fails open, lets the guard audit break-glass and protect its own objects.
 */
export function webhookConfiguration(
  unsorted: readonly KubeObject[],
  settings: RenderedGuardSettings,
  annotations: JsonObject,
): KubeObject {
  const objects = unsorted.filter(({ apiVersion }) => groupOf(apiVersion) !== 'admissionregistration.k8s.io');
  const definitions = new Definitions(objects);
  const { syncTools, pushTools, cleaners, controlPlane } = guardPolicy();
  const trusted = isCaller(
    syncTools,
    settings.syncMode === 'Push' ? pushTools : undefined,
    settings.trusted,
    controlPlane,
    ...cleaners,
  );
  const lenient = `(${isCaller(settings.breakGlass)} || ${IS_OWN})`;
  const entry = (
    name: string,
    rules: JsonObject[],
    conditions: Record<string, string>,
    more: JsonObject = {},
  ): JsonObject => ({
    name: `${name}.guard.fleetmoor.dev`,
    admissionReviewVersions: ['v1'],
    clientConfig: { service: { namespace: GUARD_NAMESPACE, name: GUARD_NAME, path: '/validate' } },
    failurePolicy: settings.mode === 'warn' ? 'Ignore' : 'Fail',
    sideEffects: 'NoneOnDryRun',
    timeoutSeconds: 5,
    rules,
    matchConditions: Object.entries({ 'not-trusted': `!${trusted}`, ...conditions }).map(([condition, expression]) => ({
      name: condition,
      expression,
    })),
    ...more,
  });

  const objectRules = rulesFor(objects, ['CREATE', 'UPDATE', 'DELETE'], (object) => {
    const plural = definitions.pluralOf(object);
    return [plural, ...subresourcesOf(object).map((subresource) => `${plural}/${subresource}`)];
  });
  const scaleRules = (scalable: readonly KubeObject[]): JsonObject[] =>
    rulesFor(scalable, ['UPDATE'], (object) => [`${definitions.pluralOf(object)}/scale`]);
  const autoscaled = autoscaledAmong(objects);
  const scalable = objects
    .filter((object) => isScalable(object, definitions) && autoscaled.get(keyOf(object)) !== true)
    .sort((a, b) => compareText(keyOf(a), keyOf(b)));

  const webhooks = [
    entry(
      'objects',
      objectRules,
      { 'not-lenient': `!${lenient}`, 'more-than-status': MORE_THAN_STATUS },
      { objectSelector: { matchLabels: { [MANAGED_LABEL]: 'true' } } },
    ),
    ...inChunks(scalable).map((chunk, index) =>
      entry(index === 0 ? 'scale' : `scale-${index + 1}`, scaleRules(chunk), {
        'not-lenient': `!${lenient}`,
        managed: isManagedScale(chunk, definitions, autoscaled),
      }),
    ),
    // By name, so that no other Namespace or definition ever waits for the guard.
    ...inChunks(unrenderedHolders(objects, definitions)).map((chunk, index) =>
      entry(
        index === 0 ? 'holders' : `holders-${index + 1}`,
        rulesFor(chunk, ['DELETE'], (object) => [definitions.pluralOf(object)]),
        {
          'not-lenient': `!${lenient}`,
          holds: `oldObject.kind + "/" + oldObject.metadata.name in ${celList(chunk.map(({ kind, metadata }) => `${kind}/${metadata.name}`))}`,
        },
      ),
    ),
    entry(
      'lenient',
      [...objectRules, ...scaleRules(scalable)],
      { lenient, 'more-than-status': MORE_THAN_STATUS },
      { failurePolicy: 'Ignore', timeoutSeconds: 2 },
    ),
  ];
  return {
    apiVersion: 'admissionregistration.k8s.io/v1',
    kind: 'ValidatingWebhookConfiguration',
    metadata: { name: GUARD_NAME, annotations },
    webhooks,
  };
}
