import { join } from 'node:path';
import { type Diagnostic, isError } from '../base/diagnostics.js';
import { saveFile } from '../base/files/save.js';
import type { Fleet } from '../model/fleet.js';
import type { PeerMetadata } from '../model/schema/mesh.js';
import { type PipelineResult, runPipeline } from '../render/pipeline.js';
import { selectClusters } from '../render/render.js';
import { openFolder } from '../render/trees/checkout-tree.js';
import { withFile } from '../render/trees/overlay.js';
import { type Access, Contexts } from './live/contexts.js';
import { fetchPeer, tokenVariable } from './live/peers.js';
import { sightClusters } from './live/sightings.js';
import { observedFileOf, observedText } from './observe/file.js';
import { record, type Trial } from './observe/record.js';
import { rowOf, type StatusRow } from './observe/rows.js';
import type { Miss, Sighting } from './observe/sighting.js';

export interface StatusOptions extends Access {
  readonly cluster?: readonly string[];
  readonly write?: boolean;
  readonly acceptRoot?: readonly string[];
}

export interface StatusResult {
  readonly ok: boolean;
  readonly clusters: readonly StatusRow[];
  /** What was written, in words. */
  readonly changes: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

async function fetchPeers(
  { mesh }: Fleet,
  seconds: number,
  diagnostics: Diagnostic[],
): Promise<Map<string, PeerMetadata>> {
  const results = await Promise.all(
    mesh.federations.map(async (peer) => ({ peer, ...(await fetchPeer(peer, seconds)) })),
  );
  for (const { peer, metadata, problem } of results) {
    const remedy = `What is known of it is kept. ${metadata ? `If it needs a token, set ${tokenVariable(peer)}.` : 'Check metadataEndpoint and metadata.ca.'}`;
    if (problem)
      diagnostics.push({
        severity: 'warning',
        message: `IstioFederation ${peer.name}: ${problem}`,
        remedy,
        location: peer.locate(['spec', 'metadataEndpoint']),
      });
  }
  return new Map(results.flatMap(({ peer, metadata }) => (metadata ? [[peer.name, metadata] as const] : [])));
}

/** From the fleet as it is written to the fleet as its clusters are meant to run it, which a staged rollout holds back. */
export type AsHeld = (written: PipelineResult) => Promise<PipelineResult>;

export async function fleetStatus(
  dir: string,
  options: StatusOptions,
  now: number,
  asHeld: AsHeld = (written) => Promise.resolve(written),
): Promise<StatusResult> {
  const tree = openFolder(dir);
  // Dynamic weights cannot render before the first capacity is recorded, so a fleet with errors is still looked at.
  const { rendering, attempt, diagnostics: ofRender } = await asHeld(await runPipeline(tree));
  if (!attempt) return { ok: false, clusters: [], changes: [], diagnostics: ofRender };
  const names = new Set(selectClusters(attempt, options.cluster ?? []));
  const wanted = attempt.fleet.clusters.filter(({ name }) => names.has(name));
  const sightings = await sightClusters(new Contexts(options), attempt, wanted);
  const clusters = wanted.map((cluster) => rowOf(attempt, cluster, sightings.get(cluster.name) as Sighting | Miss));

  if (!options.write) {
    const ok =
      rendering !== undefined && clusters.every(({ state, problems }) => state === 'ready' && problems.length === 0);
    return { ok, clusters, changes: [], diagnostics: ofRender.filter(isError) };
  }

  const file = observedFileOf(attempt.fleet, tree);
  const diagnostics: Diagnostic[] = [];
  const evidence = {
    sightings,
    peers: await fetchPeers(attempt.fleet, options.timeout, diagnostics),
    accepted: options.acceptRoot ?? [],
    now,
  };
  const trial: Trial = async (spec) => asHeld(await runPipeline(withFile(tree, file, observedText(spec))));
  const { spec, changes, diagnostics: refused } = await record(attempt, rendering !== undefined, evidence, trial);
  if (changes.length > 0) saveFile(join(dir, file), observedText(spec));
  diagnostics.push(...refused, ...(changes.length > 0 ? (await trial(spec)).diagnostics : ofRender).filter(isError));
  return { ok: !diagnostics.some(isError), clusters, changes, diagnostics };
}
