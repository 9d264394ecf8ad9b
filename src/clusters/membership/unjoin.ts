import { join } from 'node:path';
import { describeLocation, type Diagnostic, isError } from '../../base/diagnostics.js';
import { saveFile } from '../../base/files/save.js';
import { withoutValue } from '../../base/json.js';
import type { Cluster } from '../../model/fleet.js';
import { describe, describeObject, type KubeObject } from '../../model/kube/identity.js';
import { folderName } from '../../model/layout.js';
import type { ObservedSpec } from '../../model/schema/observed.js';
import { clusterMentions } from '../../render/load/declarations/cluster-names.js';
import { parseManifests } from '../../render/output/manifests.js';
import { runPipeline } from '../../render/pipeline.js';
import { selectClusters } from '../../render/render.js';
import { openFolder } from '../../render/trees/checkout-tree.js';
import { withFile } from '../../render/trees/overlay.js';
import { observedFileOf, observedText } from '../observe/file.js';
import { withoutCluster } from './edit.js';

export interface Unjoined {
  readonly name: string;
  readonly file: string;
  /** The objects that would keep running there, unmanaged. */
  readonly orphaned: readonly string[];
  readonly namedBy: readonly string[];
  readonly hasGuard: boolean;
  /** The objects of a Pull cluster's own sync tool, which nothing else removes. */
  readonly syncObjects: readonly KubeObject[];
}

/** Its diagnostics are the errors that the fleet has without the cluster. */
export async function unjoinCluster(
  dir: string,
  name: string,
  dryRun: boolean,
): Promise<{ unjoined?: Unjoined; diagnostics: readonly Diagnostic[] }> {
  const tree = openFolder(dir);
  const { attempt, diagnostics } = await runPipeline(tree);
  if (!attempt) return { diagnostics };
  selectClusters(attempt, [name]);
  const { fleet, objects, folders } = attempt;
  const cluster = fleet.clusters.find((one) => one.name === name) as Cluster;
  const edits = new Map([[cluster.file, withoutCluster(cluster, Buffer.from(tree.read(cluster.file)).toString())]]);
  // Or a cluster that joins later under this name would inherit its outage.
  if (fleet.observed?.spec.clusters?.[name])
    edits.set(
      observedFileOf(fleet, tree),
      observedText(withoutValue(fleet.observed.spec, ['clusters', name]) as ObservedSpec),
    );
  const after = await runPipeline([...edits].reduce((all, [file, text]) => withFile(all, file, text), tree));
  if (!dryRun) for (const [file, text] of edits) saveFile(join(dir, file), text);

  const namedBy = clusterMentions(fleet)
    .filter(({ value, declaration }) => value === name || (declaration.isAck && value === cluster.spec.id))
    .map(
      ({ declaration, path }) =>
        `${describe(declaration)} (${describeLocation(declaration.locate(['spec', ...path]))})`,
    );
  return {
    unjoined: {
      name,
      file: cluster.file,
      orphaned:
        objects
          .get(name)
          ?.map(({ object }) => describeObject(object))
          .sort() ?? [],
      namedBy,
      hasGuard:
        objects
          .get(name)
          ?.some(({ generated, object }) => generated?.stage === 'guard' && object.kind === 'Deployment') ?? false,
      syncObjects:
        parseManifests(folders.get(fleet.settings?.spec.sync ?? '')?.get(`pull/${folderName(name)}.yaml`) ?? '') ?? [],
    },
    diagnostics: after.diagnostics.filter(isError),
  };
}
