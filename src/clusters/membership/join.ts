import { join, posix } from 'node:path';
import { type Diagnostic, Diagnostics, UserError } from '../../base/diagnostics.js';
import { saveFile } from '../../base/files/save.js';
import { child, isObject, isSameJson, type JsonObject } from '../../base/json.js';
import { writeYaml } from '../../base/yaml/write.js';
import { FLEETMOOR_API } from '../../model/declaration-kinds.js';
import type { Cluster, Declared } from '../../model/fleet.js';
import type { ClusterSpec } from '../../model/schema/cluster.js';
import { NO_CLUSTER, readRepo } from '../../render/load/load.js';
import { openFolder } from '../../render/trees/checkout-tree.js';
import { withFile } from '../../render/trees/overlay.js';
import type { FileTree } from '../../render/trees/tree.js';
import { capabilitiesOf, factsOf } from '../live/cluster-facts.js';
import { type Access, Contexts } from '../live/contexts.js';
import { ApiError } from '../live/errors.js';
import { Resources } from '../live/resources.js';
import { withFields } from './edit.js';

export interface JoinOptions extends Access {
  readonly context?: string;
  readonly mode?: 'push' | 'pull';
}

export interface Joined {
  readonly name: string;
  readonly file: string;
  readonly context: string;
  readonly spec: ClusterSpec;
  readonly sync?: 'argocd' | 'flux';
}

async function load(tree: FileTree): Promise<{ fleet?: Declared; errors: Diagnostic[] }> {
  const diagnostics = new Diagnostics();
  const fleet = (await readRepo(tree, diagnostics))?.declared;
  return {
    fleet,
    errors: diagnostics.list().filter(({ severity, message }) => severity === 'error' && message !== NO_CLUSTER),
  };
}

/** Beside the other clusters' files if each has its own, and else in the fleet's folder. */
function newFileFor(name: string, clusters: readonly Cluster[], tree: FileTree): string {
  const sibling = clusters.find((cluster) => posix.basename(cluster.file) === `${cluster.name}.yaml`);
  const folder = sibling ? posix.dirname(sibling.file).replace(/^\.$/, '') : '';
  const base = sibling ? `${name}.yaml` : `cluster-${name}.yaml`;
  if (tree.list(folder).has(base))
    throw new UserError(`${posix.join(folder, base)} is in the way`, 'Rename that file.');
  return posix.join(folder, base);
}

/** The fields that are declared otherwise than found. */
function conflicts(declared: unknown, found: JsonObject, prefix = ''): string[] {
  return Object.entries(found).flatMap(([key, value]) => {
    const written = child(declared, key);
    if (isObject(value) && isObject(written)) return conflicts(written, value, `${prefix}${key}.`);
    return value === undefined || isSameJson(written, value)
      ? []
      : [`its ${prefix}${key} is ${JSON.stringify(value)}, and the declaration says otherwise`];
  });
}

/** Declares a live cluster, or completes a declaration that has no id yet. */
export async function joinCluster(
  dir: string,
  name: string,
  options: JoinOptions,
): Promise<{ joined?: Joined; diagnostics: Diagnostic[] }> {
  const tree = openFolder(dir);
  const { fleet, errors } = await load(tree);
  if (errors.length > 0) return { diagnostics: errors };
  const clusters = fleet?.clusters ?? [];
  const { context, client } = new Contexts(options).toJoin(name, options.context);
  const notes: string[] = [];
  const resources = new Resources(client);
  const facts = await factsOf(resources, notes).catch((error: unknown) => {
    throw error instanceof ApiError
      ? new UserError(
          `cannot read the cluster of the context ${context}: ${error.message}`,
          'Check that `kubectl get namespace kube-system` works with it.',
        )
      : error;
  });
  const twin = clusters.find(({ spec }) => spec.id === facts.id);
  if (twin)
    throw new UserError(
      `the cluster of the context ${context} has already joined, as ${twin.name}`,
      'Give another --context.',
      twin.locate(['spec', 'id']),
    );
  const declared = clusters.find((cluster) => cluster.name === name);
  if (declared?.spec.id)
    throw new UserError(
      `another cluster has joined as ${name}`,
      'Pick another name, or unjoin that one first.',
      declared.locate(['spec', 'id']),
    );

  const syncMode = options.mode ? (options.mode === 'pull' ? 'Pull' : 'Push') : (declared?.spec.syncMode ?? 'Push');
  const spec = { ...facts, syncMode } as const;
  const status = await capabilitiesOf(resources, notes);
  const file = declared?.file ?? newFileFor(name, clusters, tree);
  const text = declared
    ? withFields(declared, Buffer.from(tree.read(file)).toString(), { spec, status })
    : writeYaml({ apiVersion: FLEETMOOR_API, kind: 'Cluster', metadata: { name }, spec, status });
  const after = await load(withFile(tree, file, text));
  if (after.errors.length > 0) return { diagnostics: after.errors };
  const written = after.fleet?.clusters.find((cluster) => cluster.name === name);
  if (written?.spec.id !== facts.id)
    throw new UserError(
      `the Cluster cannot be written to ${file}`,
      'Check that the file is not ignored, and that its spec is a plain map.',
    );
  saveFile(join(dir, file), text);
  return {
    joined: { name, file, context, spec: written?.spec ?? spec, sync: after.fleet?.settings?.spec.sync },
    diagnostics: [...notes, ...conflicts(written?.spec, spec)].map((note) => ({
      severity: 'warning',
      message: `Cluster ${name}: ${note}`,
      remedy: 'Check the declaration, and complete it by hand.',
      location: written?.locate(['spec']),
    })),
  };
}
