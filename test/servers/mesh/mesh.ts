import { setTimeout as sleep } from 'node:timers/promises';
import { renderRevision } from '../../../src/render/revisions.js';
import { writeFiles } from '../../support/files.js';
import { stopAll } from '../../support/processes.js';
import { rendered } from '../../support/render.js';
import { certificate } from './certificates.js';
import { MeshCluster } from './cluster.js';
import { startNetwork } from './network.js';

/** istiod gathers changes for a moment before it pushes them, and Envoy warms a cluster before it uses it. */
export const pushed = () => sleep(2500);

const folderOf = (input) =>
  typeof input === 'string' ? input : writeFiles(Array.isArray(input) ? { 'fleet.yaml': input } : input);

/** The clusters of a fleet, running what it renders. `roots` has those with a root of their own. */
export async function startMesh(input, { roots = {}, prepare } = {}) {
  const dir = folderOf(input);
  const [output, { rendering }] = [await rendered(dir), await renderRevision(dir, undefined)];
  const clusters = [...rendering.mesh.topology.members.values()].map((member, index) => new MeshCluster(member, index));
  const byName = Object.fromEntries(clusters.map((cluster) => [cluster.name, cluster]));
  const [network, root] = [await startNetwork(clusters), certificate('root')];
  const each = (some, step) => Promise.all(some.map(step));
  for (const cluster of clusters) cluster.primary = byName[cluster.member.primary];
  const [primaries, remotes] = [true, false].map((is) => clusters.filter((one) => (one.primary === one) === is));

  await each(clusters, (cluster) => cluster.boot(network, output.files, roots[cluster.name] ?? root));
  await prepare?.(byName, network);
  await each(clusters, (cluster) => cluster.sync(output.all(cluster.name)));
  for (const remote of remotes) await remote.primary.put(await remote.remoteSecret());
  await each(primaries, (cluster) => cluster.startIstiod());

  /** A remote's proxies reach istiod through its primary's gateway, so that comes first. */
  async function run(objectsOf) {
    await each(clusters, (cluster) => cluster.sync(objectsOf(cluster.name)));
    for (const some of [primaries, remotes]) await each(some, (cluster) => cluster.tend());
    await pushed();
  }
  await run(output.all);

  return {
    ...byName,
    run,
    clusters,
    /** Another fleet of the same clusters. */
    apply: async (next) => run((await rendered(folderOf(next))).all),
    /** "silent" drops every packet, and "refusing" resets every connection. */
    cut(outage, ...names) {
      for (const cluster of clusters) cluster.outage = names.includes(cluster.name) ? outage : undefined;
      network.update();
    },
    async stop() {
      await each(
        clusters.flatMap(({ pods }) => [...pods.values()]),
        (pod) => pod.stop(),
      );
      await stopAll();
      await network.stop();
    },
  };
}

/** How many of a pod's requests each cluster answered, and how many failed. */
export async function countsFrom(pod, url, requests = 100, options = {}) {
  const byCluster = {};
  for (const [name, amount] of Object.entries(await pod.ask('count', { url, requests, ...options })))
    byCluster[name.split('/')[0]] = (byCluster[name.split('/')[0]] ?? 0) + amount;
  return byCluster;
}

/** By how many points counted requests miss some percentages, at most. What those lack of 100 must have failed. */
export function missOf(counts, shares) {
  const total = Object.values(counts).reduce((all, one) => all + one, 0);
  const wanted = { ...shares, failed: 100 - Object.values(shares).reduce((all, one) => all + one, 0) };
  const miss = (name) => Math.abs((100 * (counts[name] ?? 0)) / total - (wanted[name] ?? 0));
  return Math.max(...Object.keys({ ...counts, ...wanted }).map(miss));
}

/** More than chance gives in one round of requests. */
const GROSS_MISS = 8;

/**
 * Counts on until the shares are within 2 points, as a random pick needs many requests to show its share. A proxy that still
 * reconnects to istiod, ejects or warms an endpoint up has not settled, so after a gross miss the count starts again.
 */
export async function countedLike(pod, url, shares, options) {
  const deadline = Date.now() + 120_000;
  let counts;
  do {
    if (counts) await sleep(3000);
    counts = {};
    for (let round = 0; round < 12; round++) {
      for (const [name, amount] of Object.entries(await countsFrom(pod, url, 600, options)))
        counts[name] = (counts[name] ?? 0) + amount;
      if (missOf(counts, shares) <= 2) return counts;
      if (missOf(counts, shares) > GROSS_MISS) break;
    }
  } while (Date.now() < deadline);
  return counts;
}
