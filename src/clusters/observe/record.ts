import { type Diagnostic, isError } from '../../base/diagnostics.js';
import { child, toJsonText } from '../../base/json.js';
import { listOf } from '../../base/wording.js';
import { writeYaml } from '../../base/yaml/write.js';
import { OBSERVED_FORMAT, observedIn } from '../../model/observed.js';
import type { PeerMetadata } from '../../model/schema/mesh.js';
import type { ObservedCluster, ObservedSpec } from '../../model/schema/observed.js';
import type { PipelineResult, Rendering } from '../../render/pipeline.js';
import { hasMoved } from './capacity.js';
import { fingerprintsOf, refusalOf } from './peers.js';
import { isObserverSuspect, seenIn, type Sightings } from './sighting.js';
import { Verdicts } from './verdicts.js';

export interface Evidence {
  readonly sightings: Sightings;
  readonly peers: ReadonlyMap<string, PeerMetadata>;
  /** The peers whose new root certificate the user has confirmed. */
  readonly accepted: readonly string[];
  readonly now: number;
}

export interface Recording {
  readonly spec: ObservedSpec;
  /** In words. With none, nothing is to be written. */
  readonly changes: string[];
  readonly diagnostics: Diagnostic[];
}

/** Renders the fleet as it would be with some observed state. */
export type Trial = (spec: ObservedSpec) => Promise<PipelineResult>;

const errorsOf = ({ diagnostics }: PipelineResult): Diagnostic[] => diagnostics.filter(isError);
const sharesOf = ({ attempt }: PipelineResult): string =>
  toJsonText(attempt?.decisions.map(({ schedule }) => [...(schedule?.assignment?.shares ?? [])].sort()) ?? null);

function withClusters(
  { fleet }: Rendering,
  spec: ObservedSpec,
  change: (name: string, earlier: ObservedCluster) => ObservedCluster,
): ObservedSpec {
  const entries = fleet.clusters.map(
    ({ name }) => [name, { ...observedIn(spec, name), ...change(name, observedIn(spec, name)) }] as const,
  );
  return {
    ...spec,
    clusters: Object.fromEntries(entries.filter(([, one]) => Object.values<unknown>(one).some(Boolean))),
  };
}

function recordHealth(rendering: Rendering, renders: boolean, { sightings, now }: Evidence): Recording {
  const earlier = rendering.fleet.observed?.spec ?? { format: OBSERVED_FORMAT };
  if (isObserverSuspect(sightings)) {
    const message =
      'most clusters look unreachable, so the fault may be here; no health is recorded and nothing is evicted';
    return {
      spec: earlier,
      changes: [],
      diagnostics: [
        { severity: 'warning', message, remedy: "Check this machine's network. If they are down, taint them by hand." },
      ],
    };
  }
  const verdicts = new Verdicts(rendering, sightings, now);
  const spec = withClusters(rendering, earlier, (name, was) => {
    // A fleet with errors may lack some of its objects, which must not read as their recovery.
    const lacks = (renders ? seenIn(sightings, name)?.lacks : undefined) ?? was.lacks ?? [];
    if (lacks.join() !== (was.lacks ?? []).join())
      verdicts.notes.push(
        lacks.length > 0 ? `${name} does not serve ${listOf(lacks)}` : `${name} serves all of the fleet's kinds`,
      );
    return {
      lacks: lacks.length > 0 ? lacks : undefined,
      outage: verdicts.outageOf(name),
      workloads: renders ? verdicts.troublesIn(name) : was.workloads,
    };
  });
  const isQuietChange =
    verdicts.notes.length === 0 && writeYaml(spec.clusters ?? {}) !== writeYaml(earlier.clusters ?? {});
  return {
    spec,
    changes: isQuietChange ? ['entries that no longer hold are brought up to date'] : verdicts.notes,
    diagnostics: [],
  };
}

/** A new figure is recorded if it is the first, or is more than noise and would move replicas. */
async function recordCapacity(
  rendering: Rendering,
  { sightings }: Evidence,
  recording: Recording,
  trial: Trial,
): Promise<Recording> {
  const moved = new Map<string, boolean>();
  const spec = withClusters(rendering, recording.spec, (name, was) => {
    const { free, nodes } = seenIn(sightings, name) ?? {};
    // With no node ready, the outage is the news. A workload that cannot leave still needs its old figure.
    if (!free || !nodes?.ready || (was.free && !hasMoved(was.free, free))) return {};
    moved.set(name, was.free === undefined);
    return { free };
  });
  if (moved.size === 0) return recording;
  const [before, after] = [await trial(recording.spec), await trial(spec)];
  const [error] = before.rendering ? errorsOf(after) : [];
  if (error)
    return {
      ...recording,
      diagnostics: [
        ...recording.diagnostics,
        { ...error, message: `capacity is not recorded, as with it ${error.message}` },
      ],
    };
  if (![...moved.values()].includes(true) && sharesOf(before) === sharesOf(after)) return recording;
  return {
    ...recording,
    spec,
    changes: [...recording.changes, `the free capacity of ${listOf([...moved.keys()])} is recorded`],
  };
}

async function recordPeers(
  { fleet }: Rendering,
  { peers, accepted }: Evidence,
  start: Recording,
  trial: Trial,
): Promise<Recording> {
  let { spec } = start;
  const [changes, diagnostics] = [[...start.changes], [...start.diagnostics]];
  for (const peer of fleet.mesh.federations) {
    const [fetched, recorded] = [peers.get(peer.name), child(spec.peers, peer.name) as PeerMetadata | undefined];
    const refusal = fetched && refusalOf(peer, recorded, fetched, accepted.includes(peer.name));
    if (refusal) diagnostics.push(refusal);
    const metadata = { ...recorded, ...fetched };
    if (!fetched || refusal || writeYaml(metadata) === writeYaml(recorded ?? {})) continue;
    const next = { ...spec, peers: { ...spec.peers, [peer.name]: metadata } };
    const known = new Set(errorsOf(await trial(spec)).map(({ message }) => message));
    const error = errorsOf(await trial(next)).find(({ message }) => !known.has(message));
    if (error) {
      diagnostics.push({
        severity: 'error',
        message: `the metadata of ${peer.name} is not recorded, as with it ${error.message}`,
        remedy: "Ask the peer's owners.",
        location: peer.locate(),
      });
      continue;
    }
    spec = next;
    changes.push(
      `the metadata of the peer ${peer.name} is recorded, with the root certificate ${fingerprintsOf(fetched.public?.rootCA)}`,
    );
  }
  return { spec, changes, diagnostics };
}

/** The next observed state. It has no clock and no network of its own. */
export async function record(
  rendering: Rendering,
  renders: boolean,
  evidence: Evidence,
  trial: Trial,
): Promise<Recording> {
  const withCapacity = await recordCapacity(rendering, evidence, recordHealth(rendering, renders, evidence), trial);
  return recordPeers(rendering, evidence, withCapacity, trial);
}
