import { sum } from '../../../base/collections.js';
import type { Diagnostics } from '../../../base/diagnostics.js';
import { parseDuration } from '../../../base/duration.js';
import {
  child,
  describePath,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  type Path,
  stringAt,
  valueAt,
} from '../../../base/json.js';
import { describeObject, groupOf, type KubeObject } from '../../../model/kube/identity.js';
import { isAddress, isHostName } from '../../../model/kube/network.js';
import { type ClusterObjects, lastChangeOf, type PlacedObject } from '../../../model/placed.js';

// What Istio's webhook refuses beyond its CRDs, for the kinds that the mesh writes. One refused object blocks a sync.

type Problem = readonly [path: Path, wrong: string];

const PROTOCOLS = [
  '',
  'http',
  'http2',
  'https',
  'grpc',
  'grpc-web',
  'tcp',
  'tls',
  'udp',
  'mongo',
  'redis',
  'mysql',
  'http_proxy',
  'hbone',
  'doublehbone',
];

function when(condition: unknown, path: Path, wrong: string): Problem[] {
  return condition ? [[path, wrong]] : [];
}

function each(object: KubeObject, path: Path, check: (item: JsonObject, path: Path) => Problem[]): Problem[] {
  return listAt(object, path).flatMap((_, index) => check(objectAt(object, [...path, index]), [...path, index]));
}

function repeats(values: readonly unknown[]): boolean {
  return new Set(values).size < values.length;
}

function protocolProblems(port: JsonObject, path: Path): Problem[] {
  return [
    ...when(!port.name, path, 'needs a name'),
    ...when(
      !PROTOCOLS.includes((stringAt(port, ['protocol']) ?? '').toLowerCase()),
      [...path, 'protocol'],
      'is no protocol that it knows',
    ),
  ];
}

function isOpaque(port: Json): boolean {
  return !/^(http|grpc|tls)/i.test(stringAt(port, ['protocol']) ?? '');
}

function serviceEntryProblems(object: KubeObject): Problem[] {
  const resolution = stringAt(object, ['spec', 'resolution']) ?? 'NONE';
  const [ports, endpoints] = [listAt(object, ['spec', 'ports']), listAt(object, ['spec', 'endpoints'])];
  const names = ports.map((port) => child(port, 'name'));
  const byDns = resolution.startsWith('DNS');
  return [
    ...each(object, ['spec', 'ports'], protocolProblems),
    ...when(
      resolution !== 'NONE' && listAt(object, ['spec', 'hosts']).length > 1 && ports.some(isOpaque),
      ['spec', 'hosts'],
      'may hold only one beside a plain TCP port',
    ),
    ...when(
      repeats(names) || repeats(ports.map((port) => child(port, 'number'))),
      ['spec', 'ports'],
      'repeats a name or a number',
    ),
    ...when(resolution === 'NONE' && endpoints.length > 0, ['spec', 'endpoints'], 'needs a resolution other than NONE'),
    ...when(
      resolution === 'DNS_ROUND_ROBIN' && endpoints.length > 1,
      ['spec', 'endpoints'],
      'may hold only one under DNS_ROUND_ROBIN',
    ),
    ...when(
      byDns && listAt(object, ['spec', 'addresses']).some((one) => typeof one === 'string' && one.includes('/')),
      ['spec', 'addresses'],
      'may hold no range under DNS',
    ),
    ...each(object, ['spec', 'endpoints'], (endpoint, path) => {
      const address = stringAt(endpoint, ['address']) ?? '';
      const usable =
        address === '' || address.startsWith('unix://') || isAddress(address) || (byDns && isHostName(address));
      const stray = Object.keys(objectAt(endpoint, ['ports'])).some((name) => !names.includes(name));
      return [
        ...when(!usable, [...path, 'address'], `does not suit the resolution ${resolution}`),
        ...when(stray, [...path, 'ports'], 'names a port that the entry lacks'),
      ];
    }),
  ];
}

function localitiesProblem(localities: readonly string[]): boolean {
  const parts = localities.map((locality) => locality.split('/'));
  const malformed = parts.some(
    (one) =>
      one.includes('') || one.some((part, index) => part.includes('*') && (part !== '*' || index < one.length - 1)),
  );
  const stems = parts.map((one) => one.filter((part) => part !== '*'));
  // Istio reads in order, so it lets a catch-all come last.
  const covers = (wide: string[], narrow: string[]): boolean => wide.every((part, index) => narrow[index] === part);
  return malformed || stems.some((stem, index) => stems.slice(0, index).some((earlier) => covers(earlier, stem)));
}

function localityProblems(object: KubeObject, path: Path): Problem[] {
  const [distribute, failover] = [listAt(object, [...path, 'distribute']), listAt(object, [...path, 'failover'])];
  return [
    ...when(distribute.length > 0 && failover.length > 0, path, 'cannot have both distribute and failover'),
    ...when(
      localitiesProblem(distribute.map((one) => stringAt(one, ['from']) ?? '')),
      [...path, 'distribute'],
      'has a malformed or overlapping from',
    ),
    ...each(object, [...path, 'distribute'], (entry, at) => {
      const to = objectAt(entry, ['to']);
      const weights = Object.values(to).map(Number);
      return [
        ...when(
          sum(weights) !== 100 || weights.some((weight) => weight < 1),
          [...at, 'to'],
          'needs weights from 1 up that total 100',
        ),
        ...when(
          localitiesProblem(
            Object.keys(to)
              .filter((one) => one !== '*')
              .sort(),
          ),
          [...at, 'to'],
          'has a malformed or overlapping locality',
        ),
      ];
    }),
    ...each(object, [...path, 'failover'], ({ from, to }, at) =>
      when(
        from === to || [from, to].some((one) => typeof one === 'string' && /[/*]/.test(one)),
        at,
        'needs two different bare regions',
      ),
    ),
  ];
}

function policyProblems(object: KubeObject, path: Path): Problem[] {
  const at = (...below: string[]): unknown => valueAt(object, [...path, ...below]);
  const durations = [
    ['outlierDetection', 'interval'],
    ['outlierDetection', 'baseEjectionTime'],
    ['loadBalancer', 'warmup', 'duration'],
  ];
  return [
    ...localityProblems(object, [...path, 'loadBalancer', 'localityLbSetting']),
    ...when(
      at('loadBalancer', 'warmup') && at('loadBalancer', 'warmupDurationSecs'),
      [...path, 'loadBalancer'],
      'cannot have both warmup and warmupDurationSecs',
    ),
    ...when(
      Number(at('outlierDetection', 'maxEjectionPercent')) > 100,
      [...path, 'outlierDetection', 'maxEjectionPercent'],
      'is over 100',
    ),
    ...durations.flatMap((field) => {
      const text = stringAt(object, [...path, ...field]);
      return when(
        text !== undefined && !(parseDuration(text) >= 1 && Number.isInteger(parseDuration(text))),
        [...path, ...field],
        'needs whole milliseconds, and at least one',
      );
    }),
    ...each(object, [...path, 'portLevelSettings'], (_, inner) => policyProblems(object, inner)),
  ];
}

function serverProblems(server: JsonObject, path: Path): Problem[] {
  const [port, tls] = [objectAt(server, ['port']), objectAt(server, ['tls'])];
  const hasFiles = tls.serverCertificate ?? tls.privateKey ?? tls.caCertificates;
  return [
    ...protocolProblems(port, [...path, 'port']),
    ...when(
      tls.credentialName && tls.serverCertificate && tls.privateKey,
      [...path, 'tls'],
      'cannot have both credentialName and files',
    ),
    ...when(
      /^(tls|https)$/i.test(stringAt(port, ['protocol']) ?? '') && !server.tls,
      path,
      'needs tls for this protocol',
    ),
    ...when(
      tls.mode === 'ISTIO_MUTUAL' && (hasFiles ?? tls.credentialName),
      [...path, 'tls'],
      'cannot name certificates under ISTIO_MUTUAL',
    ),
  ];
}

export function istioProblems(object: KubeObject): Problem[] {
  if (groupOf(object.apiVersion) !== 'networking.istio.io') return [];
  if (object.kind === 'ServiceEntry') return serviceEntryProblems(object);
  if (object.kind === 'Gateway') return each(object, ['spec', 'servers'], serverProblems);
  if (object.kind !== 'DestinationRule') return [];
  return [
    ...policyProblems(object, ['spec', 'trafficPolicy']),
    ...each(object, ['spec', 'subsets'], (_, path) => policyProblems(object, [...path, 'trafficPolicy'])),
  ];
}

export function checkIstioObjects(objects: ClusterObjects, diagnostics: Diagnostics): void {
  const seen = new Set<PlacedObject>();
  for (const inCluster of objects.values()) {
    for (const placed of inCluster) {
      if (!placed.object.apiVersion.startsWith('networking.istio.io/') || seen.has(placed)) continue;
      seen.add(placed);
      for (const [path, wrong] of istioProblems(placed.object)) {
        const change = lastChangeOf(placed, path);
        const message = `Istio would reject ${describeObject(placed.object)}: ${describePath(path)} ${wrong}`;
        diagnostics.error(change ? change.by.locate(change.rule) : placed.source.locate(path), message, 'Correct it.');
      }
    }
  }
}
