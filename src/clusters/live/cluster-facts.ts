import { groupBy, unique } from '../../base/collections.js';
import { child, listAt, stringAt } from '../../base/json.js';
import { type KubeObject, labelsOf } from '../../model/kube/identity.js';
import type { ClusterSpec, ClusterStatus } from '../../model/schema/cluster.js';
import { GATEWAY_PORT, NETWORK_LABEL } from '../../render/mesh/services/topology.js';
import { orNote } from './errors.js';
import type { Resources } from './resources.js';

function commonest(values: readonly (string | undefined)[]): string | undefined {
  return [...groupBy(values.filter(Boolean), (value) => value)].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

function gatewayOf(service: KubeObject | undefined): NonNullable<ClusterSpec['mesh']>['gateway'] {
  const [ingress] = listAt(service, ['status', 'loadBalancer', 'ingress']);
  const address =
    stringAt(ingress, ['ip']) ?? stringAt(ingress, ['hostname']) ?? stringAt(service, ['spec', 'externalIPs', 0]);
  const port = child(
    listAt(service, ['spec', 'ports']).find(
      (one) => child(one, 'name') === 'tls' || child(one, 'targetPort') === GATEWAY_PORT,
    ),
    'port',
  );
  return address ? { address, port: typeof port === 'number' && port !== GATEWAY_PORT ? port : undefined } : undefined;
}

/** What a cluster says of itself. Only the id is needed; `notes` say what else could not be found. */
export async function factsOf(resources: Resources, notes: string[]): Promise<ClusterSpec> {
  const id = await resources.id();
  const optional = <T>(reading: Promise<T>): Promise<T | undefined> =>
    orNote(reading, (message) => notes.push(message));
  const [nodes = [], istio, [gateway] = []] = await Promise.all([
    optional(resources.list({ apiVersion: 'v1', kind: 'Node' })),
    optional(resources.find({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'istio-system' } })),
    optional(resources.list({ apiVersion: 'v1', kind: 'Service' }, { labelSelector: 'istio=eastwestgateway' })),
  ]);
  const topology = (key: string): (string | undefined)[] =>
    nodes
      .map(labelsOf)
      .map((labels) => labels[`topology.kubernetes.io/${key}`] ?? labels[`failure-domain.beta.kubernetes.io/${key}`]);
  const zones = unique(topology('zone').flatMap((zone) => zone || [])).sort();
  const network = labelsOf(istio ?? {})[NETWORK_LABEL] ?? labelsOf(gateway ?? {})[NETWORK_LABEL];
  if (gateway && !gatewayOf(gateway)) notes.push('its east-west gateway has no address yet');
  const { origin, pathname } = new URL(resources.client.server);
  return {
    id,
    // Without any user name or query that the kubeconfig's URL has.
    apiEndpoint: `${origin}${pathname.replace(/\/$/, '')}`,
    provider: commonest(nodes.map((node) => /^([a-z-]+):\/\//.exec(stringAt(node, ['spec', 'providerID']) ?? '')?.[1])),
    region: commonest(topology('region')),
    zones: zones.length > 0 ? zones : undefined,
    mesh: (network ?? gateway) ? { network: network || undefined, gateway: gatewayOf(gateway) } : undefined,
  };
}

/** What a chart may ask of its cluster. A list that lacks a group would quietly change a chart, so it is whole or absent. */
export async function capabilitiesOf(resources: Resources, notes: string[]): Promise<ClusterStatus> {
  const served = async (): Promise<string[]> => {
    const versions = listAt(await resources.client.get('/apis'), ['groups'])
      .flatMap((group) => listAt(group, ['versions']))
      .flatMap((version) => stringAt(version, ['groupVersion']) ?? []);
    const kinds = await Promise.all(['v1', ...versions].map((version) => resources.kindsIn(version)));
    return unique(kinds.flat().map(({ apiVersion, kind }) => `${apiVersion}/${kind}`)).sort();
  };
  const note = (message: string): unknown => notes.push(`what it serves cannot be read: ${message}`);
  const [version, apiVersions] = await Promise.all([
    orNote(resources.client.get('/version'), note),
    orNote(served(), note),
  ]);
  return { kubernetesVersion: stringAt(version, ['gitVersion']), apiVersions };
}
