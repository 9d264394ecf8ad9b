import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { type Diagnostic, Diagnostics, isError, UserError } from '../../base/diagnostics.js';
import { saveFiles } from '../../base/files/save.js';
import { systemReason } from '../../base/files/system-error.js';
import { checkoutAround } from '../../base/git/repo-folder.js';
import { Git } from '../../base/git/run.js';
import { stringAt } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { readYaml } from '../../base/yaml/read.js';
import { plainSource } from '../../base/yaml/source-text.js';
import { writeYaml } from '../../base/yaml/write.js';
import { FLEETMOOR_API } from '../../model/declaration-kinds.js';
import { isFluxKustomization } from '../../model/flux.js';
import type { KubeObject } from '../../model/kube/identity.js';
import { DEFAULT_OUTPUT } from '../../model/layout.js';
import { readLock } from '../../render/expand/vendored/lock.js';
import { recognise } from '../../render/load/declarations/recognise.js';
import { IGNORE_FILE, isSource } from '../../render/load/discover.js';
import { objectsIn } from '../../render/load/documents.js';
import { type Rendering, runPipeline } from '../../render/pipeline.js';
import { openFolder } from '../../render/trees/checkout-tree.js';
import { decodeText } from '../../render/trees/text.js';
import { isWithin, joinPath, resolvePath } from '../../render/trees/tree.js';
import { fromArgo } from './argo/from-argo.js';
import { fluxBuilds, isImplicit } from './flux-builds.js';
import { fromFlux } from './from-flux.js';
import { fromOverlays } from './from-overlays.js';
import { dnsLabel, type Plan } from './plan.js';
import { type Omission, OWN_FOLDER, Survey } from './survey.js';
import { retireArgo, retireFlux } from './takeover.js';
import { type Comparison, Verifier } from './verify.js';

export interface Imported {
  /** The fleet renders, and gives what the old set-up builds wherever that could be checked. */
  readonly ok: boolean;
  readonly from: Plan['from'];
  readonly written: readonly string[];
  readonly omissions: readonly Omission[];
  readonly comparisons: readonly Comparison[];
  /** By where they are run, the arguments of the kubectl commands that retire the old set-up. */
  readonly takeover: readonly { readonly cluster?: string; readonly commands: readonly (readonly string[])[] }[];
  readonly diagnostics: readonly Diagnostic[];
}

function readClusters(file: string | undefined): KubeObject[] {
  if (file === undefined) return [];
  const remedy =
    'Make it with `kubectl -n argocd get secrets -l argocd.argoproj.io/secret-type=cluster -o yaml`, outside the repo.';
  const problems = new Diagnostics();
  try {
    const text = normalizeText(decodeText(readFileSync(file), file));
    const objects = readYaml(plainSource(file, text), problems).flatMap((document) => objectsIn(document, problems));
    if (problems.hasErrors || objects.length === 0) throw new UserError(`${file} is not a list of Secrets`, remedy);
    return objects.map(({ value }) => value);
  } catch (error) {
    throw error instanceof UserError
      ? error
      : new UserError(`cannot read ${file}: ${systemReason(error) ?? 'an unknown fault'}`, remedy);
  }
}

async function originOf(dir: string): Promise<string | undefined> {
  const url = checkoutAround(dir) && (await new Git(dir).ask('config', '--get', 'remote.origin.url'));
  return url && /^((https?|ssh):\/\/|[\w.-]+@)/.test(url) ? url.replace(/^(https?:\/\/)[^/]*@/, '$1') : undefined;
}

/** The fewest entries that hide all manifests but those to keep. A release still reaches what is hidden. */
function hiddenEntries({ paths }: Survey, kept: readonly string[]): string[] {
  const hidden = paths
    .filter(
      (path) =>
        (isSource(path) || path.endsWith('Kustomization')) &&
        !/(^|\/)_/.test(path) &&
        !kept.some((one) => isWithin(path, one)),
    )
    .map(
      (path) =>
        path
          .split('/')
          .map((_, depth, all) => all.slice(0, depth + 1).join('/'))
          .find((part) => !kept.some((one) => isWithin(one, part))) ?? path,
    );
  return [...new Set(hidden)].map((path) => `/${path.replace(/[\\*?[\] ]/g, '\\$&')}`);
}

function filesFor(plan: Plan, survey: Survey, dir: string, origin: string | undefined): Map<string, string> {
  const declarations = survey.documents.filter(
    (document) => typeof recognise(document, new Diagnostics()) === 'object',
  );
  const isDeclared = (kind: string, name?: string): boolean =>
    declarations.some(({ value }) => value.kind === kind && (name ?? value.metadata.name) === value.metadata.name);
  const address = plan.git ?? (origin ? { url: origin } : undefined);
  const below = checkoutAround(dir)?.below;
  const git = address && { ...address, path: below ? joinPath(below, DEFAULT_OUTPUT) : undefined };
  const spec = { expand: plan.expand, git, sync: git && plan.from !== 'kustomize' ? plan.from : undefined };
  const fleet = {
    apiVersion: FLEETMOOR_API,
    kind: 'Fleet',
    metadata: { name: dnsLabel(basename(resolve(dir))) },
    spec,
  };
  const own = [
    ...(isDeclared('Fleet') ? [] : [fleet]),
    ...plan.clusters.filter(({ metadata }) => !isDeclared('Cluster', metadata.name)),
  ];
  const files = new Map(
    [['fleet.yaml', own] as const, ...plan.files]
      .filter(([, objects]) => objects.length > 0)
      .map(([file, objects]) => [`${OWN_FOLDER}/${file}`, objects.map((one) => writeYaml(one)).join('---\n')]),
  );
  const kept = [
    OWN_FOLDER,
    ...plan.clusters.flatMap((cluster) => stringAt(cluster, ['spec', 'path']) ?? []),
    ...declarations.map(({ file }) => file),
  ];
  const hidden = isDeclared('Fleet') ? [] : hiddenEntries(survey, kept);
  if (hidden.length > 0)
    files.set(
      IGNORE_FILE,
      `# These are not read by themselves. A HelmRelease or a Kustomization still reaches them.\n${hidden.join('\n')}\n`,
    );
  return files;
}

function takeoverOf({ from, retired = [] }: Plan, { fleet }: Rendering): Imported['takeover'] {
  if (from !== 'flux') return retired.length > 0 ? [{ commands: retireArgo(retired) }] : [];
  const roots = fleet.resources.filter((one) => one.consumed && isFluxKustomization(one.object) && !isImplicit(one));
  return fleet.clusters.map(({ name }) => ({
    cluster: name,
    commands: retireFlux(roots.filter(({ clusters }) => clusters?.has(name) ?? true).map(({ object }) => object)),
  }));
}

/** Adds the declarations for a repo that another tool drives. A file that is there stays as it is, so a second run only checks. */
export async function importRepo(dir: string, clustersFile?: string): Promise<Imported> {
  const [survey, origin] = [new Survey(openFolder(dir)), await originOf(dir)];
  const plan = fromFlux(survey) ?? fromArgo(survey, origin, readClusters(clustersFile)) ?? fromOverlays(survey);
  if (!plan)
    throw new UserError(
      'there is no Flux Kustomization, Argo CD Application or kustomize overlay here',
      "Give the repo's root, or start with `fleetmoor init`.",
    );
  const { from } = plan;
  if (from === 'flux')
    for (const document of survey.ofKind('Application.argoproj.io', 'ApplicationSet.argoproj.io'))
      survey.omit(
        document,
        `${document.value.kind} ${document.value.metadata.name}`,
        'the repo is taken for a Flux repo',
      );
  const result = { from, omissions: survey.omissions, comparisons: [], takeover: [] };
  if (plan.clusters.length === 0) return { ...result, ok: false, written: [], diagnostics: [] };

  const files = new Map(
    [...filesFor(plan, survey, dir, origin)].filter(([file]) => resolvePath(survey.tree, file).type === 'missing'),
  );
  saveFiles(dir, files);
  const tree = openFolder(dir);
  const { rendering, diagnostics } = await runPipeline(tree);
  const written = [...files.keys()];
  if (!rendering) return { ...result, ok: false, written, diagnostics };
  const comparisons = await new Verifier(resolve(dir), rendering, readLock(tree)).compareAll(
    plan.builds ?? fluxBuilds(rendering, tree),
  );
  const ok = !diagnostics.some(isError) && comparisons.every(({ differences }) => differences.length === 0);
  return { ...result, ok, written, comparisons, takeover: takeoverOf(plan, rendering), diagnostics };
}
