import { compareText } from '../../base/collections.js';
import { Diagnostics, startOf } from '../../base/diagnostics.js';
import { listAt } from '../../base/json.js';
import type { Fleet, Resource } from '../../model/fleet.js';
import { isExpanded, isHelmRelease } from '../../model/flux.js';
import { describeObject } from '../../model/kube/identity.js';
import { scopeLookup } from '../../model/kube/scope.js';
import { SelectorIndex } from '../../model/selectors.js';
import { recognise } from '../load/declarations/recognise.js';
import type { ObjectDocument } from '../load/documents.js';
import { plainFleet, type Repo } from '../load/load.js';
import { toResources } from '../load/resources.js';
import { needsNoPolicy } from '../place/winner.js';
import { splitPath } from '../trees/tree.js';
import { filesBelow } from '../trees/walk.js';
import type { ExpandOptions, Workshop } from './context.js';
import { OwnFiles } from './own-files.js';
import { Rounds } from './rounds.js';
import { diskStore } from './tools/cache.js';
import { Outputs } from './tools/outputs.js';
import { Sandbox } from './tools/sandbox.js';
import { type Lock, LOCK_FILE, NO_LOCK, readLock } from './vendored/lock.js';
import { Vendored } from './vendored/vendored.js';
import { toYielded, withoutOverlaps } from './yields.js';

function checkVersions(
  { versions }: Sandbox,
  lock: Lock,
  { isExact, onTool }: ExpandOptions,
  diagnostics: Diagnostics,
): void {
  const minor = (version: string): string => version.split('.').slice(0, 2).join('.');
  for (const [tool, version] of [...versions].sort(([a], [b]) => compareText(a, b))) {
    onTool?.(tool, version);
    const locked = lock.tools[tool];
    if (locked !== undefined && minor(locked) !== minor(version))
      diagnostics[isExact ? 'error' : 'warn'](
        startOf(LOCK_FILE),
        `${tool} is ${version} here and ${locked} in the lock, so the output may differ`,
        `Install ${tool} ${minor(locked)}, or lock this one with \`fleetmoor vendor --update\`.`,
      );
  }
}

/** A kustomization may reach what .fleetmoorignore lists, and a revision reads each file slowly unless it is told ahead. */
async function prefetchManifests({ tree }: Repo): Promise<void> {
  if (!tree.prefetch) return;
  const isWanted = (name: string, mayBeFolder: boolean): boolean => {
    const [folder, own] = splitPath(name);
    return !own.startsWith('.') && (mayBeFolder ? tree.list(folder).get(own) === 'folder' : /\.ya?ml$/.test(own));
  };
  await tree.prefetch(filesBelow(tree, '', isWanted).map(({ path }) => path));
}

/** Declarations count as they are written, wherever they stand. */
function isManifest({ object, file, locate }: Resource): boolean {
  return recognise({ value: object, file, locate }, new Diagnostics()) === 'resource';
}

/** Expanding a Kustomization can show that a file was a part of it, and must not have been read by itself. Then it starts again. */
async function settle(
  repo: Repo,
  own: OwnFiles,
  workshop: Workshop,
  lock: Lock,
): Promise<{ rounds: Rounds; said: Diagnostics }> {
  for (;;) {
    const [{ files }, said] = [own, new Diagnostics()];
    const roots = { file: '', path: '', documents: own.implicitRoots, problems: [] };
    const rounds = new Rounds(
      plainFleet({ ...repo, files: [...files, roots] }, new Diagnostics()),
      workshop,
      lock,
      said,
    );
    await rounds.run('kustomizations');
    const left = new Set(own.files);
    if (files.some((file) => file.documents.length > 0 && !left.has(file))) continue;
    await rounds.run('all');
    return { rounds, said };
  }
}

async function expandWith(repo: Repo, workshop: Workshop, lock: Lock, diagnostics: Diagnostics): Promise<Fleet> {
  const { declared } = repo;
  const isChart = ({ value }: ObjectDocument): boolean => isHelmRelease(value) && isExpanded(value, declared.settings);
  if (repo.files.some(({ documents }) => documents.some(isChart))) workshop.sandbox.expect('helm');
  await prefetchManifests(repo);
  const own = new OwnFiles(repo, workshop);
  const { rounds, said } = await settle(repo, own, workshop, lock);
  const { files, implicitRoots } = own;
  for (const one of [...files.flatMap(({ problems }) => problems), ...said.list()]) diagnostics.add(one);
  if (!diagnostics.hasErrors) own.reportLeftOut(diagnostics);

  const documents = [...files.flatMap((file) => file.documents), ...implicitRoots];
  const products = rounds.harvests.flatMap(({ expansion }) => expansion.products);
  const scopeOf = scopeLookup([...documents, ...products].map(({ value }) => value));
  const written = toResources(documents, scopeOf, diagnostics);
  const yielded = withoutOverlaps(written, toYielded(rounds.harvests, scopeOf).filter(isManifest), diagnostics);
  const all = [...written, ...yielded]
    .map((resource): Resource =>
      isExpanded(resource.object, declared.settings) ? { ...resource, consumed: 'release' } : resource,
    )
    .sort((a, b) => compareText(a.key, b.key));

  const ordering = all.find(({ consumed, object }) => consumed && listAt(object, ['spec', 'dependsOn']).length > 0);
  if (ordering)
    diagnostics.warn(
      ordering.locate(['spec', 'dependsOn']),
      `dependsOn orders nothing, in ${describeObject(ordering.object)} or any other release that is expanded: a cluster's objects are applied together`,
      'Definitions and Namespaces go first, and the sync tool retries the rest.',
    );
  const policies = new SelectorIndex(declared.propagationPolicies);
  const resources = rounds.inputs.marked(
    all,
    (resource) => needsNoPolicy(resource) || policies.matches(resource.object).length > 0,
  );
  return { ...declared, resources, scopeOf };
}

/** The fleet with what its HelmReleases and Kustomizations yield. They stay in it, so that the stages can explain them. */
export async function expandFleet(repo: Repo, diagnostics: Diagnostics, options: ExpandOptions): Promise<Fleet> {
  const { tree, declared, clusterFolders } = repo;
  const lock = options.lock ?? diagnostics.attempt(() => readLock(tree)) ?? NO_LOCK;
  const workshop: Workshop = {
    repo: { id: 'repo', tree, fileOf: (path) => path },
    url: declared.settings?.spec.git?.url,
    tool: declared.settings?.spec.sync,
    supplier: options.supplier ?? new Vendored(tree, lock),
    sandbox: new Sandbox(),
    outputs: new Outputs(options.store ?? diskStore()),
    reached: new Set(),
    isBootstrap: (file) => clusterFolders.isBootstrap(file),
  };
  try {
    const fleet = await expandWith(repo, workshop, lock, diagnostics);
    checkVersions(workshop.sandbox, lock, options, diagnostics);
    return fleet;
  } finally {
    workshop.sandbox.close();
  }
}
