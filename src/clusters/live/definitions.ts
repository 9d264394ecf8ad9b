import { unique } from '../../base/collections.js';
import { Definitions, isBuiltIn } from '../../model/kube/definitions.js';
import { groupOf, type KubeObject } from '../../model/kube/identity.js';
import type { ApiClient } from './client.js';
import { ApiError } from './errors.js';

export interface InstalledDefinitions {
  readonly found: readonly KubeObject[];
  readonly failures: readonly ApiError[];
  /** False if one could not be read, or is not installed yet. */
  readonly isWhole: boolean;
}

/** The cluster's definitions of the custom kinds that the repo does not define. They say what the server fills in. */
export async function installedDefinitions(
  client: ApiClient,
  objects: readonly KubeObject[],
): Promise<InstalledDefinitions> {
  const own = new Definitions(objects);
  const names = unique(
    objects
      .filter((object) => !isBuiltIn(object) && !own.of(object))
      .map((object) => `${own.pluralOf(object)}.${groupOf(object.apiVersion)}`),
  );
  const failures: ApiError[] = [];
  const answers = await Promise.all(
    names.map((name) =>
      client.find(`/apis/apiextensions.k8s.io/v1/customresourcedefinitions/${name}`).catch((error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
        failures.push(error);
      }),
    ),
  );
  const found = answers.filter((one) => one !== undefined) as KubeObject[];
  return { found, failures, isWhole: found.length === names.length };
}
