import { groupBy } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { toJsonText } from '../../../base/json.js';
import { didYouMean, listOf } from '../../../base/wording.js';
import { affinityMismatch } from '../../../model/affinity.js';
import type { ExternalService } from '../../../model/fleet.js';
import { describe, identityKey, type KubeObject } from '../../../model/kube/identity.js';
import { Remarks } from '../../../model/remarks.js';
import { type Additions, causeAt, generate } from '../additions.js';
import type { HostClaims } from '../names/hosts.js';
import type { Member, Topology } from '../services/topology.js';
import { holdsPassword, mentions, rewriteConnection } from './connection.js';
import {
  consumerObjects,
  egressPolicy,
  LOCAL_PORT,
  localHostsOf,
  providerObjects,
  publicHost,
} from './external-objects.js';
import { accountsOf, namespacesOf } from './users.js';

function checkConnection({ spec: { connection = {} } }: ExternalService, remarks: Remarks): void {
  for (const [key, value] of Object.entries(connection)) {
    const path = ['connection', key];
    if (!/^[-.\w]+$/.test(key))
      remarks.error(path, 'this key cannot be in a ConfigMap', 'Use letters, digits, "-", "_" and ".".');
    if (holdsPassword(key, value))
      remarks.error(
        path,
        `connection.${key} holds a password, which must stay out of Git`,
        'Give it to the application from a Secret.',
      );
  }
}

function connectionMap(binding: ExternalService, clusterDomain: string, remarks: Remarks): KubeObject[] {
  const {
    name,
    spec: { connection, endpoints },
  } = binding;
  if (!connection) return [];
  const hosts = localHostsOf(binding, clusterDomain);
  const mappings = endpoints.map((from, index) => ({ from, to: { host: hosts[index] ?? '', port: LOCAL_PORT } }));
  const data = Object.entries(rewriteConnection(connection, mappings)).map(([key, value]): [string, string] => {
    const text = typeof value === 'string' ? value : toJsonText(value ?? null);
    const left = endpoints.find(({ host }) => mentions(text, host));
    if (left)
      remarks.warn(
        ['connection', key],
        `connection.${key} still names ${left.host}`,
        'Write it as a URL or host:port, and list that port in endpoints.',
      );
    return [key, text];
  });
  return namespacesOf(binding).map((namespace) => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name, namespace },
    data: Object.fromEntries(data),
  }));
}

function consumersOf(
  binding: ExternalService,
  provider: Member | undefined,
  { members }: Topology,
  remarks: Remarks,
): Member[] {
  const { clusters, credentialName } = binding.spec.consumer;
  for (const name of clusters?.clusterNames?.filter((one) => !members.has(one)) ?? []) {
    remarks.error(
      ['consumer', 'clusters', 'clusterNames'],
      `there is no mesh cluster named ${name}`,
      didYouMean(name, members.keys()) ?? 'Give it spec.mesh.',
    );
  }
  const consumers = [...members.values()].filter((member) =>
    clusters ? !affinityMismatch(clusters, member.cluster, binding) : member.primary !== provider?.primary,
  );
  if (consumers.length > 0 && !credentialName) {
    remarks.error(
      ['consumer'],
      'a consumer in the fleet needs credentialName',
      "Name the Secret that holds the consumer's certificate.",
    );
  }
  if (consumers.length === 0 && !provider)
    remarks.warn(['consumer'], 'it has neither a consumer nor a provider in the mesh', 'Check consumer.clusters.');
  return consumers;
}

function checkUsers(
  binding: ExternalService,
  consumers: readonly Member[],
  { settings }: Topology,
  additions: Additions,
  remarks: Remarks,
): void {
  const [accounts, namespaces] = [accountsOf(binding), namespacesOf(binding)];
  for (const [index, { namespace }] of (accounts ?? []).entries()) {
    if (!namespaces.includes(namespace))
      remarks.error(
        ['consumer', 'accounts', index],
        `this account is in ${namespace}, which consumer.namespaces does not name`,
        'Add that namespace, or write the account as namespace/name.',
      );
  }
  if (settings.leastPrivilege && !accounts && consumers.length > 0)
    remarks.warn(
      ['consumer'],
      `under leastPrivilege it names no accounts, so any in ${listOf(namespaces)} may use it`,
      'List them in consumer.accounts.',
    );
  for (const name of namespaces.filter((one) => one !== binding.namespace && one !== 'default')) {
    const key = identityKey({ group: '', kind: 'Namespace', name });
    if (consumers.some((member) => !additions.in(member.name).has(key)))
      remarks.warn(
        ['consumer'],
        `it puts objects in the namespace ${name}, which is not in the repo`,
        'Add that Namespace, or correct the name.',
      );
  }
}

export function addExternalService(
  binding: ExternalService,
  topology: Topology,
  claims: HostClaims,
  additions: Additions,
  diagnostics: Diagnostics,
): void {
  const {
    endpoints,
    provider: { cluster },
  } = binding.spec;
  const remarks = new Remarks(binding, diagnostics);
  const provider = topology.members.get(cluster ?? '');
  if (cluster && !provider) {
    remarks.error(
      ['provider', 'cluster'],
      `there is no mesh cluster named ${cluster}`,
      didYouMean(cluster, topology.members.keys()) ?? 'Give it spec.mesh.',
    );
  }
  checkConnection(binding, remarks);
  const consumers = consumersOf(binding, provider, topology, remarks);
  checkUsers(binding, consumers, topology, additions, remarks);
  const origin = causeAt(binding);
  if (remarks.failed || !endpoints.every((_, index) => claims.claim(publicHost(binding, index), origin))) return;

  const add = (members: readonly Member[], objects: KubeObject[], role: string): void => {
    for (const placed of objects.map((object) =>
      generate(object, origin, `the cluster ${role} ${describe(binding)}`),
    )) {
      for (const { name } of members) additions.add(name, placed);
    }
  };
  for (const [domain, members] of groupBy(consumers, ({ clusterDomain }) => clusterDomain)) {
    add(
      members,
      [
        ...endpoints.flatMap((_, index) => consumerObjects(binding, index, domain)),
        ...connectionMap(binding, domain, remarks),
      ],
      'consumes',
    );
  }
  const { namespaces, accounts } = binding.spec.consumer;
  const guarded = (namespaces ?? accounts ?? topology.settings.leastPrivilege) ? consumers : [];
  for (const [domain, members] of groupBy(guarded, ({ trustDomain }) => trustDomain))
    add(members, [egressPolicy(binding, domain)], 'consumes');
  if (provider)
    add(
      [provider],
      endpoints.flatMap((endpoint, index) => providerObjects(binding, index, endpoint)),
      'provides',
    );
}
