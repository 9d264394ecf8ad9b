import { getOrCreate } from '../../base/collections.js';
import { type Diagnostic, Diagnostics, startOf } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { readYaml } from '../../base/yaml/read.js';
import { plainSource, type SourceText } from '../../base/yaml/source-text.js';
import type { DeclarationKind } from '../../model/declaration-kinds.js';
import type { Declared, Fleet, ObservedState, SourceDocument } from '../../model/fleet.js';
import { howToExpand } from '../../model/flux.js';
import { Interpreters } from '../../model/interpreters.js';
import { describeObject } from '../../model/kube/identity.js';
import { scopeLookup } from '../../model/kube/scope.js';
import { refuseLinkText } from '../trees/placeholders.js';
import { readText, warnIfEmpty } from '../trees/text.js';
import { type FileTree, joinPath } from '../trees/tree.js';
import { ClusterFolders } from './cluster-folders.js';
import { checkClusterNames } from './declarations/cluster-names.js';
import { DeclarationCollection } from './declarations/collection.js';
import { recognise } from './declarations/recognise.js';
import { checkRollout } from './declarations/rollout-rules.js';
import { shippedInterpreters } from './declarations/shipped-interpreters.js';
import { CHART_FILE, type Discovered, discoverFiles, isTemplate, type SourceFile } from './discover.js';
import { type ObjectDocument, objectsIn } from './documents.js';
import { toResources } from './resources.js';
import { keepEncrypted } from './sops.js';
import { expandEach, expandTemplate, type TemplateInput, type TemplateInputs } from './template/expand.js';
import { clusterInput, typedValues } from './template/inputs.js';
import { TemplateLibrary } from './template/library.js';

export const NO_CLUSTER = 'the fleet declares no Cluster';

/** A template cannot declare what it reads. */
function mayDeclare({ role }: DeclarationKind, reads: TemplateInput | undefined): boolean {
  if (reads === 'cluster') return false;
  if (role === 'fleet') return reads === undefined;
  return role !== 'cluster' || reads !== 'clusters';
}

/** One file's manifests. What is wrong with it counts only if it is read by itself, and not as a kustomization's part. */
export interface ManifestFile extends SourceFile {
  readonly documents: readonly ObjectDocument[];
  readonly problems: readonly Diagnostic[];
}

/** A repo as it is written, before any chart or kustomization is expanded. */
export interface Repo extends Omit<Discovered, 'files'> {
  readonly tree: FileTree;
  readonly declared: Declared;
  readonly observed?: ObservedState;
  readonly files: readonly ManifestFile[];
  readonly clusterFolders: ClusterFolders;
}

const MAY_DECLARE = /\b(fleetmoor\.dev|karmada\.io|alibabacloud\.com|admiral\.io|deckhouse\.io)\/v/;

const DECLARES_FLEET = /\bkind"?: *["']?Fleet\b/;

class Loader {
  readonly declarations: DeclarationCollection;
  readonly files: ManifestFile[] = [];
  private mayHaveLostFleet = false;
  private readonly library: TemplateLibrary;
  private readonly waiting: Record<TemplateInput, SourceFile[]> = { values: [], clusters: [], cluster: [] };

  constructor(
    private readonly tree: FileTree,
    private readonly diagnostics: Diagnostics,
  ) {
    this.declarations = new DeclarationCollection(diagnostics);
    this.library = new TemplateLibrary(tree);
  }

  /** Then its values and its `expand` are not known, and their absence is no fault of another file. */
  get isFleetUnknown(): boolean {
    const { declarations } = this;
    return declarations.damaged.has('fleet') || (this.mayHaveLostFleet && declarations.all('fleet').length === 0);
  }

  /** Each template runs as soon as the inputs that it reads are complete, so it may add to the later ones. */
  load(files: readonly SourceFile[]): void {
    for (const file of files) {
      if (isTemplate(file.file)) this.readTemplate(file);
      else this.readPlain(file);
    }
    if (this.isFleetUnknown || !files.some(({ file }) => isTemplate(file))) return;
    const values = typedValues(this.declarations.all('fleet')[0]);
    for (const file of this.waiting.values) this.expandOnce(file, { values }, 'values');
    if (this.declarations.damaged.has('cluster')) return;
    const clusters = this.declarations.all('cluster').map((cluster) => clusterInput(cluster, values));
    for (const file of this.waiting.clusters) this.expandOnce(file, { values, clusters }, 'clusters');
    for (const file of this.waiting.cluster) this.expandPerCluster(file, values, clusters);
  }

  private readPlain(source: SourceFile): void {
    const { file, path } = source;
    const problems = new Diagnostics();
    const text = this.diagnostics.attempt(() => readText(this.tree, path, file));
    this.mayHaveLostFleet ||= text === undefined;
    if (text === undefined) return;
    this.diagnostics.attempt(() => refuseLinkText(this.tree, source, text));
    warnIfEmpty(file, text, problems);
    const read = problems.attempt(() =>
      keepEncrypted(readYaml(plainSource(file, normalizeText(text)), problems), text),
    );
    // A declaration counts wherever it stands, so one that is lost to a syntax error must be heard of.
    if (problems.hasErrors && MAY_DECLARE.test(text)) {
      for (const one of problems.list()) this.diagnostics.add(one);
      this.mayHaveLostFleet ||= DECLARES_FLEET.test(text);
    }
    this.accept(source, read ?? [], undefined, problems);
  }

  private readTemplate(source: SourceFile): void {
    // A file that cannot be read is reported when it is expanded.
    const text = new Diagnostics().attempt(() => readText(this.tree, source.path, source.file));
    warnIfEmpty(source.file, text, this.diagnostics);
    this.expandOnce(source, {}, undefined);
  }

  private readExpanded(source: SourceText, diagnostics: Diagnostics): SourceDocument[] {
    return diagnostics.attempt(() => keepEncrypted(readYaml(source, diagnostics), undefined)) ?? [];
  }

  private expandOnce(file: SourceFile, inputs: TemplateInputs, reads: TemplateInput | undefined): void {
    const expansion = expandTemplate(file, this.library, inputs);
    if (expansion.outcome === 'waiting') this.waiting[expansion.input].push(file);
    else if (expansion.outcome === 'failed') for (const error of expansion.errors) this.diagnostics.add(error);
    else this.accept(file, this.readExpanded(expansion.source, this.diagnostics), reads);
  }

  /** Clusters that get the same text share its documents. */
  private expandPerCluster(file: SourceFile, values: JsonObject, clusters: JsonObject[]): void {
    const byText = new Map<string, { source: SourceText; names: Set<string> }>();
    const expansions = expandEach(
      file,
      this.library,
      clusters.map((cluster) => ({ values, clusters, cluster })),
    );
    for (const [index, expansion] of expansions.entries()) {
      const name = clusters[index]?.name as string;
      if (expansion.outcome === 'expanded') {
        const { source } = expansion;
        getOrCreate(byText, source.text, () => ({ source, names: new Set<string>() })).names.add(name);
      } else if (expansion.outcome === 'failed') {
        for (const error of expansion.errors) this.diagnostics.inClusters([name]).add(error);
        if (expansion.overLimit) return;
      }
    }
    for (const { source, names } of byText.values()) {
      const documents = this.readExpanded(source, this.diagnostics.inClusters(names));
      this.accept(
        file,
        documents.map((document) => ({ ...document, clusters: names })),
        'cluster',
      );
    }
  }

  private accept(
    file: SourceFile,
    documents: readonly SourceDocument[],
    reads: TemplateInput | undefined,
    problems?: Diagnostics,
  ): void {
    const resources: ObjectDocument[] = [];
    for (const document of documents.flatMap((one) =>
      objectsIn(one, problems ?? this.diagnostics.inClusters(one.clusters ?? [])),
    )) {
      const kind = recognise(document, this.diagnostics);
      if (kind === 'resource') {
        resources.push(document);
      } else if (kind && mayDeclare(kind, reads)) {
        this.declarations.add(document, kind);
      } else if (kind) {
        const what = reads === 'cluster' ? `a declaration such as ${kind.kind}` : describeObject(document.value);
        const remedy =
          reads === 'cluster' ? 'Move it to another file, which may loop over `clusters`.' : 'Move it to another file.';
        this.diagnostics.error(
          document.locate(),
          `a template that reads \`${reads ?? ''}\` cannot yield ${what}`,
          remedy,
        );
      }
    }
    this.files.push({ ...file, documents: resources, problems: problems?.list() ?? [] });
  }
}

function declaredIn(declarations: DeclarationCollection): Declared {
  return {
    settings: declarations.all('fleet')[0],
    clusters: declarations.all('cluster'),
    propagationPolicies: declarations.all('propagation'),
    overridePolicies: declarations.all('override'),
    quotas: declarations.all('quota'),
    checkRules: declarations.all('rule'),
    interpreters: new Interpreters([
      ...shippedInterpreters(),
      ...declarations.all('interpreter').map(({ spec }) => spec),
    ]),
    mesh: {
      trafficPolicies: declarations.all('traffic'),
      dependencies: declarations.all('dependency'),
      outlierPolicies: declarations.all('outlier'),
      connectionConfigs: declarations.all('connection'),
      federations: declarations.all('federation'),
      externalServices: declarations.all('external'),
    },
  };
}

/** Reads and validates a repo. Undefined if its errors leave nothing that could be placed. */
export async function readRepo(tree: FileTree, diagnostics: Diagnostics): Promise<Repo | undefined> {
  const { files: sources, charts, kustomized } = discoverFiles(tree, diagnostics);
  await tree.prefetch?.(sources.map(({ path }) => path));
  const loader = new Loader(tree, diagnostics);
  loader.load(sources);

  const { declarations } = loader;
  const declared = declaredIn(declarations);
  const clusterFolders = new ClusterFolders(declared.clusters, tree, diagnostics);
  const files = loader.files
    .filter(({ path }) => !clusterFolders.isBootstrap(path))
    .map((file) => ({ ...file, documents: clusterFolders.pin(file.path, file.documents) }));
  const isPlain = loader.isFleetUnknown
    ? charts.length + kustomized.length === 0
    : !declared.settings?.spec.expand?.length;
  if (isPlain) {
    for (const problem of files.flatMap(({ problems }) => problems)) diagnostics.add(problem);
    for (const chart of charts)
      diagnostics.error(
        startOf(joinPath(chart, CHART_FILE)),
        'this folder is a Helm chart, which is read only through `expand`',
        `${howToExpand('HelmRelease', chart)} Or list the folder in .fleetmoorignore.`,
      );
  }
  if (declared.clusters.length === 0 && !diagnostics.hasErrors) {
    diagnostics.error(undefined, NO_CLUSTER, 'Declare one, or run `fleetmoor init` in an empty folder for an example.');
  }
  if (declared.clusters.length === 0 || declarations.damaged.has('cluster') || declarations.damaged.has('fleet'))
    return undefined;
  // Read as plain files, the parts of a kustomization would be refused.
  if (loader.isFleetUnknown && !isPlain) return undefined;
  checkClusterNames(declared, diagnostics);
  checkRollout(declared, diagnostics);
  return { tree, declared, observed: declarations.all('observed')[0], files, charts, kustomized, clusterFolders };
}

/** The fleet of a repo that expands nothing. */
export function plainFleet({ declared, files }: Repo, diagnostics: Diagnostics): Fleet {
  const documents = files.flatMap((file) => file.documents);
  const scopeOf = scopeLookup(documents.map(({ value }) => value));
  return { ...declared, resources: toResources(documents, scopeOf, diagnostics), scopeOf };
}
