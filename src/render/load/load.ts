import { getOrCreate } from '../../base/collections.js';
import { type Diagnostics, startOf } from '../../base/diagnostics.js';
import type { JsonObject } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { readYaml } from '../../base/yaml/read.js';
import { plainSource, type SourceText } from '../../base/yaml/source-text.js';
import type { DeclarationKind } from '../../model/declaration-kinds.js';
import type { Fleet, SourceDocument } from '../../model/fleet.js';
import { describeObject } from '../../model/kube/identity.js';
import { scopeLookup } from '../../model/kube/scope.js';
import { withObserved } from '../../model/observed.js';
import { refuseLinkText } from '../trees/placeholders.js';
import { readText } from '../trees/text.js';
import type { FileTree } from '../trees/tree.js';
import { checkClusterNames } from './declarations/cluster-names.js';
import { DeclarationCollection } from './declarations/collection.js';
import { recognise } from './declarations/recognise.js';
import { discoverFiles, isTemplate, type SourceFile } from './discover.js';
import { type ObjectDocument, objectsIn } from './documents.js';
import { toResources } from './resources.js';
import { keepEncrypted } from './sops.js';
import { expandEach, expandTemplate, type TemplateInput, type TemplateInputs } from './template/expand.js';
import { clusterInput } from './template/inputs.js';
import { TemplateLibrary } from './template/library.js';

export const NO_CLUSTER = 'the fleet declares no Cluster';

/** A template cannot declare what it reads. */
function mayDeclare({ role }: DeclarationKind, reads: TemplateInput | undefined): boolean {
  if (reads === 'cluster') return false;
  if (role === 'fleet') return reads === undefined;
  return role !== 'cluster' || reads !== 'clusters';
}

class Loader {
  readonly declarations: DeclarationCollection;
  readonly resources: ObjectDocument[] = [];
  private readonly library: TemplateLibrary;
  private readonly waiting: Record<TemplateInput, SourceFile[]> = { values: [], clusters: [], cluster: [] };

  constructor(
    private readonly tree: FileTree,
    private readonly diagnostics: Diagnostics,
  ) {
    this.declarations = new DeclarationCollection(diagnostics);
    this.library = new TemplateLibrary(tree);
  }

  /** Each template runs as soon as the inputs that it reads are complete, so it may add to the later ones. */
  load(files: readonly SourceFile[]): void {
    for (const file of files) {
      if (isTemplate(file.file)) this.expandOnce(file, {}, undefined);
      else this.diagnostics.attempt(() => this.readPlain(file));
    }
    if (this.declarations.damaged.has('fleet')) return;
    const values = this.declarations.all('fleet')[0]?.spec.values ?? {};
    for (const file of this.waiting.values) this.expandOnce(file, { values }, 'values');
    if (this.declarations.damaged.has('cluster')) return;
    const clusters = this.declarations.all('cluster').map((cluster) => clusterInput(cluster, values));
    for (const file of this.waiting.clusters) this.expandOnce(file, { values, clusters }, 'clusters');
    for (const file of this.waiting.cluster) this.expandPerCluster(file, values, clusters);
  }

  private readPlain({ file, path }: SourceFile): void {
    const text = readText(this.tree, path, file);
    refuseLinkText(this.tree, { file, path }, text);
    // A failed export leaves such a file, and the objects that it held would be deleted.
    if (text.trim() === '')
      this.diagnostics.warn(startOf(file), 'the file is empty', 'Restore its content, or delete it.');
    this.accept(keepEncrypted(readYaml(plainSource(file, normalizeText(text)), this.diagnostics), text), undefined);
  }

  private readExpanded(source: SourceText, diagnostics: Diagnostics): SourceDocument[] {
    return diagnostics.attempt(() => keepEncrypted(readYaml(source, diagnostics), undefined)) ?? [];
  }

  private expandOnce(file: SourceFile, inputs: TemplateInputs, reads: TemplateInput | undefined): void {
    const expansion = expandTemplate(file, this.library, inputs);
    if (expansion.outcome === 'waiting') this.waiting[expansion.input].push(file);
    else if (expansion.outcome === 'failed') for (const error of expansion.errors) this.diagnostics.add(error);
    else this.accept(this.readExpanded(expansion.source, this.diagnostics), reads);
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
        documents.map((document) => ({ ...document, clusters: names })),
        'cluster',
      );
    }
  }

  private accept(documents: readonly SourceDocument[], reads: TemplateInput | undefined): void {
    for (const document of documents.flatMap((one) =>
      objectsIn(one, this.diagnostics.inClusters(one.clusters ?? [])),
    )) {
      const kind = recognise(document, this.diagnostics);
      if (kind === 'resource') {
        this.resources.push(document);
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
  }
}

/** Reads, expands and validates a repo. Undefined if its errors leave nothing that could be placed. */
export async function loadFleet(tree: FileTree, diagnostics: Diagnostics): Promise<Fleet | undefined> {
  const files = discoverFiles(tree, diagnostics);
  await tree.prefetch?.(files.map(({ path }) => path));
  const loader = new Loader(tree, diagnostics);
  loader.load(files);

  const { declarations } = loader;
  const scopeOf = scopeLookup(loader.resources.map(({ value }) => value));
  const fleet: Fleet = {
    settings: declarations.all('fleet')[0],
    clusters: declarations.all('cluster'),
    propagationPolicies: declarations.all('propagation'),
    overridePolicies: declarations.all('override'),
    quotas: declarations.all('quota'),
    checkRules: declarations.all('rule'),
    mesh: {
      trafficPolicies: declarations.all('traffic'),
      dependencies: declarations.all('dependency'),
      outlierPolicies: declarations.all('outlier'),
      connectionConfigs: declarations.all('connection'),
      federations: declarations.all('federation'),
      externalServices: declarations.all('external'),
    },
    resources: toResources(loader.resources, scopeOf, diagnostics),
    scopeOf,
  };
  if (fleet.clusters.length === 0 && !diagnostics.hasErrors) {
    diagnostics.error(undefined, NO_CLUSTER, 'Declare one, or run `fleetmoor init` in an empty folder for an example.');
  }
  if (fleet.clusters.length === 0 || declarations.damaged.has('cluster') || declarations.damaged.has('fleet'))
    return undefined;
  checkClusterNames(fleet, diagnostics);
  return withObserved(fleet, declarations.all('observed')[0]);
}
