import { Diagnostics, type Location, startOf } from '../../base/diagnostics.js';
import { isObject, stringAt } from '../../base/json.js';
import type { YamlDocument } from '../../base/origin.js';
import { normalizeText } from '../../base/text.js';
import { readYaml } from '../../base/yaml/read.js';
import { plainSource } from '../../base/yaml/source-text.js';
import { groupKindOf } from '../../model/kube/identity.js';
import { CHART_FILE, KUSTOMIZATION_FILES } from '../../render/load/discover.js';
import { type ObjectDocument, objectsIn } from '../../render/load/documents.js';
import { readText } from '../../render/trees/text.js';
import { type FileTree, isWithin, splitPath } from '../../render/trees/tree.js';
import { filesBelow } from '../../render/trees/walk.js';

/** Where `import` writes. */
export const OWN_FOLDER = 'fleetmoor';

/** Something of the old set-up that has no counterpart in what was written. */
export interface Omission {
  readonly what: string;
  readonly why: string;
  readonly location: Location;
}

const DRIVES_A_SYNC = /^kind: *["']?(Application(Set)?|Kustomization)\b/m;

/** All that a repo holds, whatever it ignores. */
export class Survey {
  readonly paths: readonly string[];
  readonly documents: ObjectDocument[] = [];
  /** kustomize's own, by folder. */
  readonly kustomizations = new Map<string, YamlDocument>();
  readonly omissions: Omission[] = [];

  constructor(readonly tree: FileTree) {
    const isPlain = (name: string): boolean =>
      /^(file|folder)$/.test(tree.list(splitPath(name)[0]).get(splitPath(name)[1]) ?? '');
    this.paths = filesBelow(tree, '', (name) => !/(^|\/)\./.test(name) && isPlain(name)).map(({ path }) => path);
    const charts = this.paths.filter((path) => splitPath(path)[1] === CHART_FILE).map((path) => splitPath(path)[0]);
    for (const path of this.paths.filter((one) => /(\.ya?ml|\.json|(^|\/)Kustomization)$/.test(one)))
      this.read(
        path,
        charts.some((chart) => isWithin(path, chart)),
      );
  }

  /** Of the old set-up, and not what `import` has written before. */
  ofKind(...groupKinds: string[]): ObjectDocument[] {
    return this.documents.filter(
      ({ file, value }) => groupKinds.includes(groupKindOf(value)) && !isWithin(file, OWN_FOLDER),
    );
  }

  omit(document: { locate: () => Location }, what: string, why: string): void {
    if (!this.omissions.some((one) => one.what === what && one.why === why))
      this.omissions.push({ what, why, location: document.locate() });
  }

  private read(path: string, isInChart: boolean): void {
    const problems = new Diagnostics();
    const text = normalizeText(problems.attempt(() => readText(this.tree, path)) ?? '');
    const [folder, name] = splitPath(path);
    const documents = isInChart ? [] : readYaml(plainSource(path, text), problems);
    const unreadable = problems.list().find((one) => one.unreadable);
    if (unreadable || ((isInChart || problems.hasErrors) && DRIVES_A_SYNC.test(text)))
      this.omit(
        { locate: () => startOf(path) },
        path,
        unreadable?.message ??
          (isInChart ? 'it is a template of a chart; commit its output, and import again' : 'it is not valid YAML'),
      );
    if (KUSTOMIZATION_FILES.includes(name) && !stringAt(documents[0]?.value, ['apiVersion'])?.includes('fluxcd.io')) {
      if (documents[0] && !isWithin(path, OWN_FOLDER)) this.kustomizations.set(folder, documents[0]);
    } else {
      this.documents.push(...documents.flatMap((one) => (isObject(one.value) ? objectsIn(one, problems) : [])));
    }
  }
}
