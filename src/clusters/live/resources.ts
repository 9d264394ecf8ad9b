import pLimit from 'p-limit';
import { memoize } from '../../base/collections.js';
import { type JsonObject, listAt, stringAt } from '../../base/json.js';
import type { Cluster } from '../../model/fleet.js';
import type { ObjectType } from '../../model/kube/definitions.js';
import { groupOf, type KubeObject, MANAGED_LABEL } from '../../model/kube/identity.js';
import type { ApiClient } from './client.js';
import { ApiError } from './errors.js';

export interface ServedKind {
  readonly apiVersion: string;
  readonly kind: string;
  readonly plural: string;
  readonly namespaced: boolean;
}

/** The query for the objects that Fleetmoor has rendered. */
export const MANAGED = { labelSelector: `${MANAGED_LABEL}=true` };

const PAGE = 500;
const CALLS_AT_ONCE = 8;
const UID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

const prefixOf = (apiVersion: string): string =>
  apiVersion.includes('/') ? `/apis/${apiVersion}` : `/api/${apiVersion}`;

/** Reads one cluster's objects by kind. */
export class Resources {
  private readonly limit = pLimit(CALLS_AT_ONCE);
  private system?: Promise<JsonObject>;

  readonly kindsIn = memoize(async (apiVersion: string): Promise<ServedKind[]> => {
    const listed = listAt(await this.limit(() => this.client.find(prefixOf(apiVersion))), ['resources']) as {
      name: string;
      kind: string;
      namespaced: boolean;
      verbs?: string[];
    }[];
    return listed
      .filter(({ name, verbs }) => !name.includes('/') && verbs?.includes('list'))
      .map(({ name, kind, namespaced }) => ({ apiVersion, kind, plural: name, namespaced }));
  });

  constructor(readonly client: ApiClient) {}

  /** The uid of kube-system. */
  async id(): Promise<string> {
    this.system ??= this.client.get('/api/v1/namespaces/kube-system');
    return stringAt(await this.system, ['metadata', 'uid']) ?? '';
  }

  /** Refuses a context that leads elsewhere. An id of ACK One's is no uid, and cannot be checked. */
  async confirm({ spec: { id = '' } }: Cluster): Promise<void> {
    if (UID.test(id) && id !== (await this.id()))
      throw new ApiError('unconfigured', 'its context leads to a cluster with another id');
  }

  async served({ apiVersion, kind }: ObjectType): Promise<ServedKind | undefined> {
    return (await this.kindsIn(apiVersion)).find((one) => one.kind === kind);
  }

  /** In any version. A file left out for its old version alone would delete an object that lives on under the new. */
  async servesKind(type: ObjectType): Promise<boolean> {
    if (await this.served(type)) return true;
    const group = groupOf(type.apiVersion);
    const versions = group ? listAt(await this.client.find(`/apis/${group}`), ['versions']) : [];
    const found = await Promise.all(
      versions.map((one) => this.served({ apiVersion: stringAt(one, ['groupVersion']) ?? '', kind: type.kind })),
    );
    return found.some(Boolean);
  }

  async preferredVersions(): Promise<string[]> {
    return [
      'v1',
      ...listAt(await this.client.get('/apis'), ['groups']).flatMap(
        (group) => stringAt(group, ['preferredVersion', 'groupVersion']) ?? [],
      ),
    ];
  }

  /** Of all namespaces. Empty for a kind that is not served. */
  async list(type: ObjectType, query: Record<string, string> = {}): Promise<KubeObject[]> {
    const served = await this.served(type);
    if (!served) return [];
    try {
      return await this.listInPages(served, query, PAGE);
    } catch (error) {
      if (!(error instanceof ApiError) || error.failure !== 'expired') throw error;
      // The list took longer than the server keeps its past. As client-go does, it starts again without pages.
      return this.listInPages(served, query, 0);
    }
  }

  private async listInPages(
    { apiVersion, kind, plural }: ServedKind,
    query: Record<string, string>,
    size: number,
  ): Promise<KubeObject[]> {
    const objects: KubeObject[] = [];
    for (let token: string | undefined = ''; token !== undefined;) {
      const search: URLSearchParams = new URLSearchParams({ ...query, limit: String(size), continue: token });
      const page = await this.limit(() => this.client.get(`${prefixOf(apiVersion)}/${plural}?${search.toString()}`));
      for (const item of listAt(page, ['items']) as KubeObject[]) objects.push({ ...item, apiVersion, kind });
      token = stringAt(page, ['metadata', 'continue']) || undefined;
    }
    return objects;
  }

  async find(object: ObjectType & { metadata: { name: string; namespace?: string } }): Promise<KubeObject | undefined> {
    const served = await this.served(object);
    if (!served) return undefined;
    const { name, namespace = 'default' } = object.metadata;
    const path = `${prefixOf(served.apiVersion)}${served.namespaced ? `/namespaces/${namespace}` : ''}/${served.plural}/${encodeURIComponent(name)}`;
    return (await this.limit(() => this.client.find(path))) as KubeObject | undefined;
  }
}

const CLUSTERS_AT_ONCE = 32;

/** One cluster's failure is its own result, and stops no other. */
export async function inEachCluster<T>(
  clusters: readonly Cluster[],
  work: (cluster: Cluster) => Promise<T>,
): Promise<Map<string, T | ApiError>> {
  const results = await pLimit(CLUSTERS_AT_ONCE).map(clusters, async (cluster) => {
    const result = await work(cluster).catch((error: unknown) => {
      if (error instanceof ApiError) return error;
      throw error;
    });
    return [cluster.name, result] as const;
  });
  return new Map(results);
}
