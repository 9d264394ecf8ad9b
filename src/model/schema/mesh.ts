import { type Static, Type } from '@sinclair/typebox';
import {
  AnyMap,
  ClusterAffinity,
  DnsLabel,
  DnsName,
  Flag,
  LabelKey,
  LabelMap,
  LabelValue,
  MapOf,
  Matching,
  Maybe,
  Struct,
  Text,
  Word,
} from './common.js';

const Port = Type.Integer({ minimum: 1, maximum: 65535 });
const TrustDomain = Matching({
  pattern: /^[0-9a-zA-Z._-]+$/,
  help: 'Use letters, digits, dots, dashes and underscores.',
});

export const MeshSettings = Struct({
  id: Maybe(DnsName, 'Default: mesh1.'),
  suffix: Maybe(DnsName, 'The end of every global host. Default: global.'),
  namespace: Maybe(DnsLabel, 'For the generated objects. Default: admiral-sync.'),
  identityLabel: Maybe(LabelKey, 'Default: identity.'),
  strictMutualTLS: Maybe(Flag, "Sidecars refuse plain text, and callers check a server's account."),
  leastPrivilege: Maybe(Flag, 'A workload with an identity may call, and be called by, only what Dependencies say.'),
  retries: Maybe(Flag, 'Default: true. A request that reached no server is tried in another region.'),
  addresses: Maybe(MapOf(Text), 'Fixed addresses, by host.'),
});
export type MeshSettings = Static<typeof MeshSettings>;

export const ClusterMesh = Struct({
  network: Maybe(Type.String({ ...LabelValue, minLength: 1 }), "Default: the cluster's name."),
  gateway: Maybe(
    Struct({ address: Word, port: Maybe(Port, 'Default: 15443.') }),
    'The east-west gateway, as other clusters reach it.',
  ),
  clusterDomain: Maybe(DnsName, 'Default: cluster.local.'),
  trustDomain: Maybe(TrustDomain, 'Default: cluster.local.'),
  controlPlane: Maybe(DnsLabel, 'Only on an Istio remote: its primary.'),
  podCIDR: Maybe(Text),
  serviceCIDR: Maybe(Text),
  rootCA: Maybe(Text, 'The public root certificate, as PEM, if it is not the same in all clusters.'),
});

export const PeerMetadata = Type.Object({
  public: Maybe(Type.Object({ rootCA: Maybe(Text), clusterUUID: Maybe(Text), authnKeyPub: Maybe(Text) })),
  private: Maybe(
    Type.Object({
      ingressGateways: Maybe(Type.Array(Type.Object({ address: Word, port: Port }))),
      publicServices: Maybe(
        Type.Array(
          Type.Object({
            hostname: DnsName,
            ports: Type.Array(Type.Object({ name: Maybe(Text), port: Port, protocol: Maybe(Text) })),
          }),
        ),
      ),
    }),
  ),
});

export type PeerMetadata = Static<typeof PeerMetadata>;

export const FederationSpec = Struct({
  trustDomain: TrustDomain,
  metadataEndpoint: Matching({ pattern: /^(https|file):\/\/[0-9a-zA-Z._:/-]+$/, help: 'Give an https URL.' }),
  metadata: Maybe(Struct({ ca: Maybe(Text), insecureSkipVerify: Maybe(Flag) })),
});
export type FederationSpec = Static<typeof FederationSpec>;

/** Written by the peer's software, so unknown fields are let through. */
export const FederationStatus = Type.Object({ metadataCache: Maybe(PeerMetadata) });
export type FederationStatus = Static<typeof FederationStatus>;

export const ExternalServiceSpec = Struct({
  endpoints: Type.Array(Struct({ host: Word, port: Port }), {
    minItems: 1,
    description: 'Where the service really listens.',
  }),
  provider: Struct({
    domain: Type.String({ ...DnsName, description: "Its wildcard resolves to the provider's ingress gateway." }),
    identity: Type.String({ minLength: 1, description: "A subject alternative name in the provider's certificate." }),
    cluster: Maybe(DnsLabel, 'If the provider is in the fleet.'),
    credentialName: Maybe(
      DnsName,
      "With cluster: the Secret beside the ingress gateway that holds the provider's certificate.",
    ),
    gatewaySelector: Maybe(LabelMap, 'Default: istio: ingressgateway.'),
  }),
  consumer: Struct({
    identity: Type.String({ minLength: 1, description: "A subject alternative name in the consumer's certificate." }),
    credentialName: Maybe(DnsName, "The Secret beside the egress gateway that holds the consumer's certificate."),
    clusters: Maybe(ClusterAffinity, "Default: every mesh cluster but the provider's."),
    namespaces: Maybe(Type.Array(DnsLabel, { minItems: 1 }), 'Only these may use it. Default: its own.'),
    accounts: Maybe(
      Type.Array(Matching({ pattern: /^([-a-z0-9]+\/)?[-a-z0-9.]+$/, help: 'Write a name, or namespace/name.' }), {
        minItems: 1,
      }),
      'Only these ServiceAccounts may use it. One without a namespace is in its own.',
    ),
  }),
  connection: Maybe(
    AnyMap,
    'Connection details without passwords. They become a ConfigMap that names the local address.',
  ),
});
export type ExternalServiceSpec = Static<typeof ExternalServiceSpec>;
