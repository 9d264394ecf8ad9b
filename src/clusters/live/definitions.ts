import { unique } from '../../base/collections.js';
import { Definitions, isBuiltIn } from '../../model/kube/definitions.js';
import { groupOf, type KubeObject } from '../../model/kube/identity.js';
import type { ApiClient } from './client.js';

/** The cluster's definitions of the custom kinds that the repo does not define. They say what the server fills in. */
export async function installedDefinitions(client: ApiClient, objects: readonly KubeObject[]): Promise<KubeObject[]> {
  const own = new Definitions(objects);
  const names = unique(
    objects
      .filter((object) => !isBuiltIn(object) && !own.of(object))
      .map((object) => `${own.pluralOf(object)}.${groupOf(object.apiVersion)}`),
  );
  const found = await Promise.all(
    names.map((name) =>
      client.find(`/apis/apiextensions.k8s.io/v1/customresourcedefinitions/${name}`).catch(() => undefined),
    ),
  );
  return found.filter((one) => one !== undefined) as KubeObject[];
}
