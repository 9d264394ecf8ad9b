import type { JsonObject } from '../../../base/json.js';
import type { ExternalService } from '../../../model/fleet.js';
import type { KubeObject } from '../../../model/kube/identity.js';
import { isAddress } from '../../../model/kube/network.js';
import { manifest, NETWORKING, SECURITY } from '../additions.js';
import { ISTIO_NAMESPACE } from '../services/topology.js';
import type { Address } from './connection.js';
import { accountsOf, namespacesOf } from './users.js';

// The names and ports are istio-broker-proxy's.
export const LOCAL_PORT = 5555;
const EGRESS_PORT = 443;
const PROVIDER_PORT = 9000;
const EGRESS_GATEWAY = { istio: 'egressgateway' };

export function publicHost({ name, spec }: ExternalService, index: number): string {
  return `${index}.${name}.${spec.provider.domain}`;
}

export function localName({ name }: ExternalService, index: number): string {
  return `svc-${index}-${name}`;
}

/** What an application calls, for each endpoint. */
export function localHostsOf(binding: ExternalService, clusterDomain: string): string[] {
  return binding.spec.endpoints.map(
    (_, index) => `${localName(binding, index)}.${binding.namespace ?? ''}.svc.${clusterDomain}`,
  );
}

function tcpRoute(host: string, number: number, subset?: string, match?: JsonObject): JsonObject[] {
  return [{ match: match && [match], route: [{ destination: { host, port: { number }, subset } }] }];
}

/** The application calls a local Service; its sidecar goes to the egress gateway, which holds the certificate. */
export function consumerObjects(binding: ExternalService, index: number, clusterDomain: string): KubeObject[] {
  const {
    namespace,
    spec: { provider, consumer },
  } = binding;
  const [host, local] = [publicHost(binding, index), localName(binding, index)];
  const egress = `istio-egressgateway.${ISTIO_NAMESPACE}.svc.${clusterDomain}`;
  const gateway = `istio-egressgateway-${local}`;
  const istio = (kind: string, name: string, spec: JsonObject, metadata?: JsonObject): KubeObject =>
    manifest(NETWORKING, kind, namespace, name, spec, metadata);
  const tls = {
    mode: 'MUTUAL',
    sni: host,
    subjectAltNames: [provider.identity],
    credentialName: consumer.credentialName,
  };
  return [
    manifest('v1', 'Service', namespace, local, { ports: [{ name: 'tcp', port: LOCAL_PORT, targetPort: LOCAL_PORT }] }),
    istio('ServiceEntry', `${local}-service`, {
      hosts: [host],
      ports: [{ number: PROVIDER_PORT, name: `${local}-port`, protocol: 'TLS' }],
      resolution: 'DNS',
    }),
    istio('VirtualService', `mesh-to-egress-${local}`, {
      hosts: [local],
      gateways: ['mesh'],
      tcp: tcpRoute(egress, EGRESS_PORT, local, { gateways: ['mesh'], port: LOCAL_PORT }),
    }),
    // A sidecar looks for the gateway's rule in its own namespace, and not in the Service's.
    ...namespacesOf(binding).map((user) =>
      manifest(NETWORKING, 'DestinationRule', user, `sidecar-to-egress-${local}`, {
        host: egress,
        subsets: [{ name: local, trafficPolicy: { tls: { mode: 'ISTIO_MUTUAL', sni: host } } }],
      }),
    ),
    istio(
      'Gateway',
      gateway,
      {
        selector: EGRESS_GATEWAY,
        servers: [
          {
            port: { number: EGRESS_PORT, name: `tcp-port-${EGRESS_PORT}`, protocol: 'TLS' },
            hosts: [host],
            tls: { mode: 'ISTIO_MUTUAL' },
          },
        ],
      },
      { labels: { service: local } },
    ),
    istio('VirtualService', `egress-gateway-${local}`, {
      hosts: [host],
      gateways: [gateway],
      tcp: tcpRoute(host, PROVIDER_PORT, local, { gateways: [gateway], port: EGRESS_PORT }),
    }),
    istio('DestinationRule', `egressgateway-${local}`, {
      host,
      subsets: [{ name: local, trafficPolicy: { portLevelSettings: [{ port: { number: PROVIDER_PORT }, tls }] } }],
    }),
  ];
}

/** Anyone could write that rule for a namespace of their own. A DENY leaves the gateway's other traffic as it is. */
export function egressPolicy(binding: ExternalService, trustDomain: string): KubeObject {
  const principals = accountsOf(binding)?.map(
    ({ namespace, account }) => `${trustDomain}/ns/${namespace}/sa/${account}`,
  );
  const when = [
    { key: 'connection.sni', values: binding.spec.endpoints.map((_, index) => publicHost(binding, index)) },
  ];
  const others = [
    { notNamespaces: namespacesOf(binding) },
    ...(principals ? [{ notPrincipals: principals.sort() }] : []),
  ];
  return manifest(
    SECURITY,
    'AuthorizationPolicy',
    ISTIO_NAMESPACE,
    `egress-${binding.namespace ?? ''}-${binding.name}`,
    {
      selector: { matchLabels: EGRESS_GATEWAY },
      action: 'DENY',
      rules: [{ from: others.map((source) => ({ source })), when }],
    },
  );
}

/** The ingress gateway ends TLS, for the consumer's certificate alone, and passes the connection on. */
export function providerObjects(binding: ExternalService, index: number, endpoint: Address): KubeObject[] {
  const {
    namespace,
    spec: { provider, consumer },
  } = binding;
  const [host, stem] = [publicHost(binding, index), `${index}-${binding.name}`];
  const inner = `${stem}.service-fabrik`;
  const tls = { mode: 'MUTUAL', subjectAltNames: [consumer.identity], credentialName: provider.credentialName };
  return [
    manifest(NETWORKING, 'Gateway', namespace, `${stem}-gateway`, {
      selector: provider.gatewaySelector ?? { istio: 'ingressgateway' },
      servers: [{ port: { number: PROVIDER_PORT, name: 'tls', protocol: 'TLS' }, hosts: [host], tls }],
    }),
    manifest(NETWORKING, 'VirtualService', namespace, `${stem}-virtual-service`, {
      hosts: [host],
      gateways: [`${stem}-gateway`],
      tcp: tcpRoute(inner, endpoint.port),
    }),
    manifest(NETWORKING, 'ServiceEntry', namespace, `${stem}-service-entry`, {
      hosts: [inner],
      ports: [{ number: endpoint.port, name: `${stem}-${endpoint.port}`, protocol: 'TCP' }],
      endpoints: [{ address: endpoint.host }],
      resolution: isAddress(endpoint.host) ? 'STATIC' : 'DNS',
    }),
  ];
}
