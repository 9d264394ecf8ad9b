import { child } from '../../../base/json.js';
import type { Cluster, FederatedQuota, FleetSettings } from '../../../model/fleet.js';
import { expiryOf } from '../../../model/guard.js';
import { parseImage } from '../../../model/kube/image.js';
import { parseMillis } from '../../../model/kube/quantity.js';
import { partsOf } from '../../../model/policy-parts.js';
import type { Remarks } from '../../../model/remarks.js';
import { checkClusterMesh, checkMeshSettings } from './mesh-rules.js';

function checkGuard({ spec: { guard } }: FleetSettings, remarks: Remarks): void {
  if (guard?.image && !parseImage(guard.image))
    remarks.error(['guard', 'image'], 'guard.image is not an image reference', 'Correct it.');
  for (const { value, path } of partsOf(guard?.exceptions, ['guard', 'exceptions'])) {
    if (Number.isNaN(expiryOf(value.until)))
      remarks.error([...path, 'until'], 'there is no such day or time', 'Correct it.');
  }
  for (const { value, path } of partsOf(guard?.ignore, ['guard', 'ignore'])) {
    if (Object.values(value).every((field) => Array.isArray(field) && field.length === 0)) {
      remarks.error(path, 'an empty ignore rule would switch the guard off', 'Say what to ignore, or set mode: warn.');
    }
  }
}

export function checkSettings(settings: FleetSettings, remarks: Remarks): void {
  const { git, sync } = settings.spec;
  checkMeshSettings(settings, remarks);
  checkGuard(settings, remarks);
  if (sync && !git) remarks.error(['sync'], 'sync needs git', 'Add spec.git.url, the repo that holds the output.');
  // Over HTTP a token can stand alone in the user's place.
  if (git && /^(https?:\/\/[^/]*@|\w+:\/\/[^/@]*:[^/@]*@)|\?/.test(git.url)) {
    remarks.error(
      ['git', 'url'],
      'git.url holds a user name or credential, which would be written into the output',
      'Remove it, and give it to the sync tool instead.',
    );
  }
  if (git && sync === 'flux' && /^(git|file):/.test(git.url)) {
    remarks.error(['git', 'url'], 'Flux cannot fetch this git.url', 'Use an https or ssh URL.');
  }
}

export function checkCluster(cluster: Cluster, remarks: Remarks): void {
  const { spec } = cluster;
  checkClusterMesh(cluster, remarks);
  if (spec.zone && spec.zones?.length && !spec.zones.includes(spec.zone)) {
    remarks.warn(['zone'], 'zone is ignored beside zones', 'Add it to zones.');
  }
  for (const field of [
    'secretRef',
    'impersonatorSecretRef',
    'insecureSkipTLSVerification',
    'proxyURL',
    'proxyHeader',
  ]) {
    if (child(spec, field))
      remarks.warn(
        [field],
        `${field} has no effect: the sync tool holds the connection to a cluster`,
        'Remove the field.',
      );
  }
}

export function checkQuota({ name, spec }: FederatedQuota, remarks: Remarks): void {
  if (name.length > 63) remarks.error([], 'the name is over 63 characters', 'Shorten it.');
  const assignments = partsOf(spec.staticAssignments, ['staticAssignments']);
  if (assignments.length === 0) remarks.warn(['overall'], 'overall alone renders nothing', 'Add staticAssignments.');
  const clusters = new Set<string>();
  const assigned = new Map<string, bigint>();
  for (const { value, path } of assignments) {
    if (clusters.has(value.clusterName))
      remarks.error(path, `${value.clusterName} is assigned twice`, 'Merge the two.');
    clusters.add(value.clusterName);
    for (const [resource, amount] of Object.entries(value.hard)) {
      const field = [...path, 'hard', resource];
      const millis = parseMillis(amount) ?? 0n;
      if (millis < 0n) remarks.error(field, `${resource} is negative`, 'Use zero or more.');
      if (child(spec.overall, resource) === undefined)
        remarks.error(field, `${resource} is assigned but is not in overall`, 'Add it to overall.');
      assigned.set(resource, (assigned.get(resource) ?? 0n) + millis);
    }
  }
  for (const [resource, amount] of Object.entries(spec.overall)) {
    if ((assigned.get(resource) ?? 0n) > (parseMillis(amount) ?? 0n)) {
      remarks.error(
        ['overall', resource],
        `the assignments of ${resource} add up to more than overall`,
        'Raise overall, or lower an assignment.',
      );
    }
  }
}
