import { type Diagnostic, Diagnostics } from '../base/diagnostics.js';
import type { Fleet } from '../model/fleet.js';
import { withObserved } from '../model/observed.js';
import type { ClusterObjects, PlacedObject } from '../model/placed.js';
import { withUrgentInputs } from '../model/rollout.js';
import type { UrgentInputs } from '../model/schema/rollout.js';
import type { ExpandOptions } from './expand/context.js';
import { addGuard } from './guard/manifests.js';
import { plainFleet, readRepo, type Repo } from './load/load.js';
import { checkIstioObjects } from './mesh/istio/istio-rules.js';
import { type Mesh, renderMesh } from './mesh/mesh.js';
import type { BackendsInUse } from './mesh/names/endpoints.js';
import { type OutputFolders, toFolders } from './output/folders.js';
import { Overrider } from './override/override.js';
import type { Decision } from './place/decision.js';
import { place } from './place/place.js';
import { keepAdditions } from './sync/ignored.js';
import { protectHolders } from './sync/protection.js';
import type { FileTree } from './trees/tree.js';

/** A fleet whose own objects are placed and overridden. */
export interface Placement {
  readonly fleet: Fleet;
  readonly decisions: readonly Decision[];
  readonly overridden: ClusterObjects;
}

export interface PipelineOptions extends ExpandOptions {
  /** In place of the repo's own. */
  readonly urgent?: UrgentInputs;
}

export interface Rendering extends Placement {
  readonly mesh: Mesh;
  readonly objects: ClusterObjects;
  /** Each distinct object, with the text of its file. */
  readonly texts: ReadonlyMap<PlacedObject, string>;
  readonly folders: OutputFolders;
}

export interface PipelineResult {
  /** Absent after any error: a partial output would delete live objects. */
  readonly rendering?: Rendering;
  /** As far as the stages got, errors or not. It is for explaining, never for writing. */
  readonly attempt?: Rendering;
  readonly diagnostics: readonly Diagnostic[];
}

async function fleetOf(repo: Repo, diagnostics: Diagnostics, options: ExpandOptions): Promise<Fleet> {
  if (!repo.declared.settings?.spec.expand?.length) return plainFleet(repo, diagnostics);
  // Loaded here, so that a repo of plain manifests does not pay for it.
  return (await import('./expand/expand.js')).expandFleet(repo, diagnostics, options);
}

/** From a repo's files to the output's. It goes on past errors for as long as it can, to report them all. */
export async function runPipeline(tree: FileTree, options: PipelineOptions = {}): Promise<PipelineResult> {
  const diagnostics = new Diagnostics();
  const repo = await readRepo(tree, diagnostics);
  if (!repo) return { diagnostics: diagnostics.list() };
  const fleet = await fleetOf(repo, diagnostics, options);
  return runStages(
    options.urgent ? withUrgentInputs(fleet, options.urgent) : withObserved(fleet, repo.observed),
    diagnostics,
  );
}

function withoutConsumed(objects: ClusterObjects): ClusterObjects {
  return new Map([...objects].map(([cluster, all]) => [cluster, all.filter(({ source }) => !source.consumed)]));
}

export type StagesResult = PipelineResult & { readonly attempt: Rendering };

function stagesFor(diagnostics: Diagnostics): <T>(run: (found: Diagnostics) => T) => T {
  return (run) => {
    // After an error something is missing, and a later stage's warnings would mostly be its echoes.
    const errorsOnly = diagnostics.hasErrors;
    const found = new Diagnostics();
    const result = run(found);
    for (const one of found.list()) if (!errorsOnly || one.severity === 'error') diagnostics.add(one);
    return result;
  };
}

export function runStages(fleet: Fleet, diagnostics = new Diagnostics()): StagesResult {
  const [stage, overrider] = [stagesFor(diagnostics), new Overrider(fleet)];
  const { objects: placed, decisions } = stage((found) => place(fleet, found));
  const overridden = withoutConsumed(stage((found) => overrider.overridePlaced(placed, found)));
  return runLaterStages({ fleet, decisions, overridden }, new Map(), diagnostics, overrider);
}

/** From the mesh on. */
export function runLaterStages(
  { fleet, decisions, overridden }: Placement,
  inUse: BackendsInUse,
  diagnostics = new Diagnostics(),
  overrider = new Overrider(fleet),
): StagesResult {
  const stage = stagesFor(diagnostics);
  const { objects: meshed, mesh } = stage((found) => renderMesh(fleet, overridden, inUse, found));
  const guarded = stage((found) => addGuard(fleet, meshed, found));
  const final = stage((found) => overrider.overrideGenerated(guarded, found));
  const objects = keepAdditions(fleet, protectHolders(final, fleet.settings?.spec.sync));
  stage((found) => checkIstioObjects(objects, found));
  const { folders, texts } = stage((found) => toFolders(fleet, objects, mesh.installValues, found));
  const attempt = { fleet, decisions, overridden, mesh, objects, texts, folders };
  return { rendering: diagnostics.hasErrors ? undefined : attempt, attempt, diagnostics: diagnostics.list() };
}
